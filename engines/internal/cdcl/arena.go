package cdcl

import (
	"iter"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/cnf/raw"
)

// A ref is the place of a clause in the arena.
type ref uint32

const (
	maxRef       ref = 1<<31 - 1
	binaryClause ref = 1<<32 - 2 // binary clauses live in the watch lists alone
	noClause     ref = 1<<32 - 1
)

// An arena holds the clauses of three or more literals end to end in one array,
// so that a clause costs one cache miss and the garbage collector nothing. The
// formula's clauses come first, then the learned ones.
type arena struct {
	words        []cnf.Lit
	firstLearned ref
	misplaced    int // literals of the formula that were added after that
}

// The words of a clause, before its literals. The first two literals are watched.
const (
	infoWord   = iota
	lengthWord // the number of literals
	resumeWord // where the last search for a new watch ended (Gent, 2013)
	headerWords
)

// info is a clause's flags, its remaining life and its glue.
type info cnf.Lit

const (
	learned  info = 1 << iota // may be dropped without changing the models
	garbage                   // to be dropped by the next collection
	shared                    // all engines were given it, so it must stay in the proof
	vivified                  // it has had its turn at vivification

	lifeShift = 8
	maxLife   = 31
	glueShift = 16
	maxGlue   = 1<<16 - 1
)

func (i info) is(flag info) bool { return i&flag != 0 }

// glue is the number of decision levels that the clause links: one less than
// Audemard and Simon's literal block distance.
func (i info) glue() int { return int(i >> glueShift) }

// life counts down from maxLife with each reduction since the clause was last used.
func (i info) life() int { return int(i >> lifeShift & maxLife) }

func (i info) withGlue(glue int) info {
	return i&(1<<glueShift-1) | info(min(glue, maxGlue))<<glueShift
}

func (i info) withLife(life int) info { return i&^(maxLife<<lifeShift) | info(life)<<lifeShift }

func learnedInfo(glue int) info { return learned.withGlue(glue).withLife(maxLife) }

func (a *arena) info(c ref) *info { return (*info)(raw.At(a.words, c+infoWord)) }

func (a *arena) lits(c ref) []cnf.Lit {
	return raw.Span(a.words, c+headerWords, uint32(*raw.At(a.words, c+lengthWord)))
}

// withSpare adds capacity for the first learned clauses, so that those do not move the arena.
func withSpare(words int) int {
	const spareOneIn = 8
	return words + words/spareOneIn
}

func (a *arena) end() ref { return ref(len(a.words)) }

func (a *arena) add(lits []cnf.Lit, i info) ref {
	c := a.end()
	if int(maxRef-c) < headerWords+len(lits) {
		panic("the clauses outgrew the 8 GiB that cdcl can address")
	}
	a.words = append(raw.Grow(a.words, headerWords+len(lits)), cnf.Lit(i), cnf.Lit(len(lits)), 2)
	a.words = append(a.words, lits...)
	return c
}

// from yields the clauses from start on, garbage included.
func (a *arena) from(start ref) iter.Seq[ref] {
	return func(yield func(ref) bool) {
		for c := start; c < a.end(); {
			next := c + headerWords + ref(a.words[c+lengthWord])
			if !yield(c) {
				return
			}
			c = next
		}
	}
}
