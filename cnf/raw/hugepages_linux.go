package raw

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(memory []byte) {
	toPageStart := -uintptr(unsafe.Pointer(unsafe.SliceData(memory))) % uintptr(os.Getpagesize())
	// A kernel that refuses leaves ordinary pages, which work as well.
	_ = unix.Madvise(memory[toPageStart:], unix.MADV_HUGEPAGE)
}
