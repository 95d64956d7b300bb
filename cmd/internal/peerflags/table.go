package peerflags

// table has the flags of Kissat 4 and CaDiCaL 2 that are not satfolio's too, or that take more values there. A long one
// is --name, --name=VALUE or --no-name, which stand for 1, the value and 0.
var table = map[string]flag{
	// Limits. Each short flag takes the next argument.
	"--time": limit("timeout"), "-t": limit("timeout"),
	"--conflicts": limit("max-conflicts"), "-c": limit("max-conflicts"),
	"--decisions": limit("max-decisions"), "-d": limit("max-decisions"),

	// Input and output.
	"--relaxed": toggle("lenient"), "--relax": toggle("lenient"),
	"--stricter": toggle("strict"), "--pedantic": toggle("strict"),
	"--forced": whenOn(set(func(t *Translation) { t.Overwrite = true })),
	"--status": either(set(func(t *Translation) { t.NoStatus = false }), set(func(t *Translation) { t.NoStatus = true })),
	"--less":   ignored("satfolio starts no pager"), "-l": ignored("satfolio has no such log"),
	"-f":           same("--force"),
	"-w":           path("write-result"),
	"--witness":    either(same("--no-model=false"), same("--no-model")),
	"--quiet":      toggle("quiet"),
	"--verbose":    toggle("verbose"),
	"--statistics": whenOn(same("--verbose")), "--stats": whenOn(same("--verbose")), "-s": same("--verbose"),
	"--seed":  number("seed"),
	"--color": same(), "--colors": same(), "--colour": same(), "--colours": same(),
	"--partial": ignored("every variable gets a value"),
	"-r":        withArgument(ignored("the model is not read")),
	"-o":        withArgument(refused("satfolio does not write a simplified formula")),
	"-e":        withArgument(refused("satfolio does not write a simplified formula")),

	// Proofs.
	"--lrat":   toggle("lrat"),
	"--binary": either(adjust(func(s *settings) { s.SetText(false) }), adjust(func(s *settings) { s.SetText(true) })),
	"--frat":   otherProof, "--veripb": otherProof, "--idrup": otherProof, "--lidrup": otherProof,

	// What they print in place of solving.
	"--banner": instead("version"), "--build": instead("version"), "--compiler": instead("version"),
	"--copyright": instead("version"), "--id": instead("version"), "--range": instead("engines"),

	// Configurations.
	"--default":  same(),
	"--sat":      whenOn(adjust(func(s *settings) { s.SuggestPreset("sat") })),
	"--unsat":    whenOn(adjust(func(s *settings) { s.SuggestPreset("unsat") })),
	"--plain":    whenOn(both(same("--no-simplify"), without("add-variables"))),
	"--basic":    whenOn(same("--no-simplify", "--engines=cdcl")),
	"--simplify": either(same(), same("--no-simplify")),

	// Each of these has its number attached, as in -O3.
	"-L": tuning, "-O": tuning, "-P": tuning,

	// Techniques that satfolio has too.
	"--bumpreason":        technique("bump-reasons"),
	"--bumpreasons":       technique("bump-reasons"),
	"--congruence":        technique("congruence"),
	"--decompose":         technique("substitute"),
	"--eagersubsume":      technique("subsume-learned"),
	"--elim":              technique("eliminate"),
	"--eliminate":         technique("eliminate"),
	"--elimsubst":         technique("gates"),
	"--extract":           technique("gates"),
	"--factor":            technique("add-variables"),
	"--forward":           technique("subsume"),
	"--inprocessing":      technique("inprocess"),
	"--lucky":             technique("lucky"),
	"--minimize":          technique("minimize"),
	"--restartreusetrail": technique("reuse-trail"),
	"--shrink":            technique("shrink"),
	"--substitute":        technique("substitute"),
	"--subsume":           technique("subsume"),
	"--sweep":             technique("sweep", "fraig"),
	"--vivify":            technique("vivify"),
	"--walk":              technique("walk"),
}

var (
	tuning     = ignored("it tunes another solver")
	otherProof = whenOn(refused("satfolio writes only DRAT and LRAT"))
)

// tuningOptions are all their other options.
const tuningOptions = `
ands arena arenacompact arenasort arenatype backbone backboneeffort backbonemaxrounds backbonerounds backbonethresh
bigbigfraction block blockmaxclslim blockminclslim blockocclim bump bumpreasondepth bumpreasonlimit bumpreasonrate
bumpreasonslimit bumpreasonsrate check checkassumptions checkconstraint checkfailed checkfrozen checkproof
checkwitness chrono chronoalways chronolevelim chronolevels chronoreusetrail compact compactint compactlim compactmin
condition conditioneffort conditionint conditionmaxeff conditionmaxrat conditionmineff conditionreleff congruenceand
congruenceandarity congruenceands congruencebinaries congruenceite congruenceites congruenceonce congruencexor
congruencexorarity congruencexorcounts congruencexors cover covereffort covermaxclslim covermaxeff coverminclslim
covermineff coverreleff decay decomposerounds deduplicate definitioncores definitions definitionticks defraglim
defragsize eagersubsumelim elimands elimaxeff elimbackward elimboundmax elimboundmin elimclslim elimdef elimdefcores
elimdefticks elimeffort elimequivs eliminatebound eliminateclslim eliminateeffort eliminateinit eliminateint
eliminateocclim eliminaterounds elimineff elimint elimites elimlimited elimmaxeff elimmineff elimocclim elimprod
elimreleff elimrounds elimsum elimxorlim elimxors emadecisions emafast emagluefast emaglueslow emajump emalevel
emasize emaslow ematrailfast ematrailslow equivalences exteagerreasons exteagerrecalc externallrat factorcandrounds
factordelay factoreffort factorhops factoriniticks factorsize factorstructural factorthresh factorunbump fastel
fastelclslim fastelim fastelimbound fastelimclslim fastelimocclim fastelimrounds fasteloccs fastelrounds fastelsub
flush flushfactor flushint flushproof focusedtiers forcephase forwardeffort ifthenelse ilb incdecay incdecayint
incremental inprobeint inprobing instantiate instantiateclslim instantiateocclim instantiateonce jumpreasons log
logsort luckyassumptions luckyearly luckylate mineffort minimizedepth minimizeticks modeinit modeint otfs phase
phasesaving preprocess preprocessbackbone preprocesscongruence preprocessfactor preprocessinit preprocesslight
preprocessprobe preprocessrounds preprocessweep probe probeeffort probehbr probeinit probeint probemaxeff probemineff
probereleff proberounds probethresh profile promote radixsortlim randec randecfocused randecinit randecint
randeclength randecstable realtime recomputetier reduce reducehigh reduceinit reduceint reducelow reduceopt
reducetarget reducetier1glue reducetier2glue reluctant reluctantint reluctantlim reluctantmax reorder reorderinit
reorderint reordermaxsize rephase rephaseinit rephaseint report reportall reportsolve restart restartint restartmargin
restartmarginfocused restartmarginstable restoreall restoreflush reverse score scorefactor shrinkreap shuffle
shufflequeue shufflerandom shufflescores smallclauses stabilize stabilizefactor stabilizeinit stabilizeint
stabilizemaxint stabilizeonly stable stubbornIOfocused substituteeffort substituterounds subsumebinlim subsumeclslim
subsumeeffort subsumeint subsumelimited subsumemaxeff subsumemineff subsumeocclim subsumereleff subsumestr
sweepclauses sweepcomplete sweepcountbinary sweepdepth sweepeffort sweepfliprounds sweepmaxclauses sweepmaxdepth
sweepmaxvars sweeprand sweepthresh sweepvars target terminateint ternary ternaryeffort ternarymaxadd ternarymaxeff
ternarymineff ternaryocclim ternaryreleff ternaryrounds ternarythresh tier1 tier1limit tier1minglue tier1relative
tier2 tier2limit tier2minglue tier2relative transitive transitiveeffort transitivekeep transred transredeffort transredmaxeff
transredmineff transredreleff tumble vivifycalctier vivifydemote vivifyeffort vivifyflush vivifyfocusedtiers
vivifyinst vivifyirr vivifyirred vivifyirredeff vivifymaxeff vivifymineff vivifyonce vivifyredeff vivifyreleff
vivifyretry vivifyschedmax vivifysort vivifythresh vivifytier1 vivifytier1eff vivifytier2 vivifytier2eff vivifytier3
vivifytier3eff walkeffort walkfullocc walkinitially walkmaxeff walkmineff walknonstable walkredundant walkreleff
warmup`
