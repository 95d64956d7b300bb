package simplify

// Techniques is a set of techniques. Units are always propagated.
type Techniques uint32

// The techniques. Each has a file of its name, here or, for those of the first pass alone, in package fraig or symmetry.
// Gates is a part of eliminate.go.
const (
	Substitute Techniques = 1 << iota
	Subsume
	Congruence
	Sweep
	Eliminate
	Gates
	AddVariables
	Symmetry
	Fraig
	LexLeader
	techniqueCount = iota

	// FirstPassOnly are those that change the models, so that no other engine's clauses
	// would fit afterwards.
	FirstPassOnly = AddVariables | Symmetry | LexLeader

	// NotDuringSearch also has the technique that finds nothing once elimination has blurred the gates.
	NotDuringSearch = FirstPassOnly | Fraig
)

// A Description names a technique for users.
type Description struct {
	Technique  Techniques
	Name, Help string
}

// Describe lists the techniques.
func Describe() []Description {
	return []Description{
		{Substitute, "substitute", "replace literals that binary clauses make equivalent"},
		{Subsume, "subsume", "drop subsumed clauses and strengthen nearly subsumed ones"},
		{Congruence, "congruence", "merge gates of the same function and inputs"},
		{Fraig, "fraig", "merge the nodes of a circuit that simulation shows alike, and that a solver proves equal"},
		{Sweep, "sweep", "find units and equivalences by solving each variable's neighbourhood"},
		{Eliminate, "eliminate", "eliminate variables by resolution, pure ones included"},
		{Gates, "gates", "use AND, XOR and if-then-else definitions to eliminate more"},
		{AddVariables, "add-variables", "replace products of clauses by sums, with new variables; without it, a proof has none either"},
		{Symmetry, "symmetry", "fix one of a clause's literals if they are all symmetric"},
		{LexLeader, "lex-leader", "with symmetry and add-variables, and no proof: rule out assignments that a symmetry makes smaller"},
	}
}
