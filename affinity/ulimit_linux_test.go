package affinity

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

func TestWhatIsMappedComesOffEitherUlimit(t *testing.T) {
	const mapped = 1 << 30
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var old unix.Rlimit
		testkit.Must(t, unix.Getrlimit(resource, &old))
		testkit.Must(t, unix.Setrlimit(resource, &unix.Rlimit{Cur: min(1<<50, old.Max), Max: old.Max}))
		before := memoryUnderUlimit()
		pages, err := unix.Mmap(-1, 0, mapped, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
		testkit.Must(t, err)
		if fall := before - memoryUnderUlimit(); fall < mapped/3 {
			t.Errorf("under limit %d, mapping %d bytes costs only %d", resource, mapped, fall)
		}
		testkit.Must(t, unix.Munmap(pages))
		testkit.Must(t, unix.Setrlimit(resource, &old))
	}
}
