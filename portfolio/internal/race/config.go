package race

import (
	"io"

	"github.com/satfolio/satfolio/internal/base/tempfile"
	"github.com/satfolio/satfolio/portfolio/internal/mix"
)

// Config is portfolio.Options, which documents the fields, once they are checked and parsed.
// Nothing changes it during a race.
type Config struct {
	Mix             mix.Config
	Threads         int // at least 1
	Deterministic   bool
	Start           []int // sorted by variable
	Memory          int64
	Limits          Limits
	NoShare         bool
	ShareVolume     float64
	SparseModel     bool
	Progress        func([]EngineStats)
	OnNote          func(string)
	CountTechniques bool

	// Only Solve uses these.
	Proof     io.Writer
	TextProof bool
	LRAT      bool // for package elaborate, like the next two
	Assume    []int
	TempFile  func() (tempfile.File, error)
	NoPin     bool
	CPUs      []int
	Link      *Link
}
