//go:build !checked

#include "go_asm.h"
#include "textflag.h"

// This is propagatePortably of propagate.go. Read that first.

#define SOLVER    DI
#define VALUES    SI
#define WORDS     R8
#define POOL      R9
#define LISTS     R10
#define NEXT      R11 // the watch to read
#define KEPT      R12 // where the next one that stays in the list goes
#define FALSIFIED R13
#define ASSIGNED  R14 // the length of the trail

// The fields of the solver, and of a clause. A slice's length is 8 bytes after its base.
#define TRAIL(field) (solver_trail+field)(SOLVER)
#define UNBLOCKED    (solver_watches+watches_unblocked)(SOLVER)
#define LENGTH       (4*const_lengthWord)
#define RESUME       (4*const_resumeWord)
#define LITS         (4*const_headerWords)

// ASSIGN makes DX true. CX has the level in its low half, and the reason in its high half. It starts
// to fetch the watches that will be visited for DX, and overwrites DX and R15.
#define ASSIGN \
	MOVQ TRAIL(trail_lits), R15; \
	MOVL DX, (R15)(ASSIGNED*4); \
	MOVB $const_isTrue, (VALUES)(DX*1); \
	XORL $1, DX; \
	MOVB $const_isFalse, (VALUES)(DX*1); \
	MOVQ DX, R15; \
	ANDQ $~1, R15; \
	SHLQ $3, R15; \
	ADDQ solver_vars(SOLVER), R15; \
	MOVQ CX, variable_level(R15); \
	MOVQ ASSIGNED, variable_position(R15); \
	INCQ ASSIGNED; \
	ADDQ DX, DX; \
	MOVL watchList_start(LISTS)(DX*8), DX; \
	PREFETCHT0 (POOL)(DX*8); \
	PREFETCHT0 64(POOL)(DX*8)

// func propagateNatively(s *solver, spent *int64, limit int64) (conflict ref, waiting int)
TEXT ·propagateNatively(SB), NOSPLIT, $40-40
	MOVQ s+0(FP), SOLVER
	MOVQ solver_values(SOLVER), VALUES
	MOVQ (solver_arena+arena_words)(SOLVER), WORDS
	MOVQ (solver_watches+watches_pool)(SOLVER), POOL
	MOVQ (solver_watches+watches_lists)(SOLVER), LISTS
	MOVQ TRAIL(trail_lits+8), ASSIGNED
	MOVQ spent+8(FP), AX
	MOVQ (AX), AX
	MOVQ AX, ticks-8(SP)
	MOVL $const_noClause, conflict+24(FP)
	MOVQ $0, waiting+32(FP)

nextLiteral:
	MOVQ TRAIL(trail_propagated), AX
	CMPQ AX, ASSIGNED
	JAE  done
	MOVQ ticks-8(SP), BX
	CMPQ BX, limit+16(FP)
	JGE  done
	MOVQ TRAIL(trail_lits), CX
	MOVL (CX)(AX*4), FALSIFIED
	XORL $1, FALSIFIED
	INCQ AX
	MOVQ AX, TRAIL(trail_propagated)
	INCQ solver_propagations(SOLVER)

	MOVQ FALSIFIED, AX
	ANDQ $~1, AX
	MOVQ solver_vars(SOLVER), CX
	MOVL variable_level(CX)(AX*8), AX
	MOVQ AX, level-16(SP)

	LEAQ (FALSIFIED)(FALSIFIED*1), DX
	LEAQ (LISTS)(DX*8), DX
	MOVQ DX, list-24(SP)
	MOVL watchList_start(DX), NEXT
	LEAQ (POOL)(NEXT*8), NEXT
	MOVL watchList_binaries(DX), CX
	LEAQ (NEXT)(CX*8), KEPT
	MOVL watchList_length(DX), CX
	LEAQ (NEXT)(CX*8), R15
	SHRL $3, CX
	LEAQ 1(BX)(CX*1), BX
	MOVQ BX, ticks-8(SP)
	MOVQ R15, BX // the end of the list
	CMPQ NEXT, KEPT
	JEQ  takeUnblocked

	MOVL FALSIFIED, CX
	ORL  $const_binaryReason, CX
	SHLQ $32, CX
	ORQ  AX, CX

nextBinary:
	MOVL watch_blocker(NEXT), DX
	ADDQ $watch__size, NEXT
	CMPB (VALUES)(DX*1), $const_unassigned
	JGT  binaryDone
	JLT  binaryConflict
	ASSIGN

binaryDone:
	CMPQ NEXT, KEPT
	JNE  nextBinary

takeUnblocked:
	CMPQ NEXT, BX
	JEQ  nextLiteral
	MOVQ UNBLOCKED, R15

takeOne:
	MOVQ    (NEXT), AX
	ADDQ    $watch__size, NEXT
	MOVQ    AX, (KEPT)
	MOVQ    AX, (R15)
	MOVL    AX, DX
	SHRQ    $32, AX
	XORL    CX, CX
	CMPB    (VALUES)(DX*1), $const_isTrue
	SETEQ   CX
	CMOVLEQ CX, AX
	PREFETCHT0 LITS(WORDS)(AX*4)
	LEAQ    (KEPT)(CX*8), KEPT
	XORL    $1, CX
	LEAQ    (R15)(CX*8), R15
	CMPQ    NEXT, BX
	JNE     takeOne

	MOVQ UNBLOCKED, NEXT
	MOVQ R15, end-32(SP)
	CMPQ NEXT, R15
	JEQ  nextLiteral

nextClause:
	MOVL watch_clause(NEXT), AX
	LEAQ (WORDS)(AX*4), BX
	MOVL LITS(BX), DX
	XORL (LITS+4)(BX), DX
	XORL FALSIFIED, DX // the other watched literal
	MOVL DX, watch_blocker(KEPT)
	MOVL AX, watch_clause(KEPT)
	CMPB (VALUES)(DX*1), $const_isTrue
	JEQ  keep
	MOVL RESUME(BX), CX

nextUnwatched:
	MOVL LITS(BX)(CX*4), AX
	CMPB (VALUES)(AX*1), $const_isFalse
	JNE  replace
	INCL CX
	MOVL $2, AX
	CMPL CX, LENGTH(BX)
	CMOVLEQ AX, CX
	CMPL CX, RESUME(BX)
	JNE  nextUnwatched

	MOVL watch_clause(NEXT), CX
	CMPL CX, (solver_vivifier+vivifier_candidate)(SOLVER)
	JEQ  keep
	CMPB (VALUES)(DX*1), $const_isFalse
	JEQ  clauseConflict
	SHLQ $32, CX
	MOVQ level-16(SP), AX
	LEAQ 1(AX), R15
	CMPQ R15, TRAIL(trail_frames+8)
	JNE  highestLevel

force:
	ORQ AX, CX
	ASSIGN

keep:
	ADDQ $watch__size, KEPT

clauseDone:
	ADDQ $watch__size, NEXT
	CMPQ NEXT, end-32(SP)
	JNE  nextClause

listDone:
	SUBQ UNBLOCKED, NEXT
	SHRQ $2, NEXT // two ticks for each clause
	ADDQ NEXT, ticks-8(SP)
	MOVQ list-24(SP), DX
	SUBQ POOL, KEPT
	SHRQ $3, KEPT
	SUBL watchList_start(DX), KEPT
	MOVL KEPT, watchList_length(DX)
	CMPL conflict+24(FP), $const_noClause
	JNE  done
	CMPQ waiting+32(FP), $0
	JEQ  nextLiteral

done:
	MOVQ ASSIGNED, TRAIL(trail_lits+8)
	MOVQ spent+8(FP), AX
	MOVQ ticks-8(SP), BX
	MOVQ BX, (AX)
	RET

replace:
	MOVL DX, LITS(BX)
	MOVL AX, (LITS+4)(BX)
	MOVL FALSIFIED, LITS(BX)(CX*4)
	MOVL CX, RESUME(BX)
	MOVL watch_clause(NEXT), BX
	SHLQ $32, BX
	ORQ  DX, BX // the new watch
	ADDQ AX, AX
	MOVL watchList_length(LISTS)(AX*8), CX
	CMPL CX, watchList_capacity(LISTS)(AX*8)
	JEQ  wait
	LEAL 1(CX), DX
	MOVL DX, watchList_length(LISTS)(AX*8)
	ADDL watchList_start(LISTS)(AX*8), CX
	MOVQ BX, (POOL)(CX*8)
	JMP  clauseDone

wait:
	MOVQ UNBLOCKED, AX
	MOVQ waiting+32(FP), CX
	MOVQ BX, (AX)(CX*8)
	INCQ waiting+32(FP)
	JMP  clauseDone

highestLevel:
	MOVQ CX, reason-40(SP)
	MOVL LENGTH(BX), CX

nextLevel:
	MOVL    (LITS-4)(BX)(CX*4), R15
	CMPL    R15, DX
	CMOVLEQ FALSIFIED, R15
	ANDQ    $~1, R15
	SHLQ    $3, R15
	ADDQ    solver_vars(SOLVER), R15
	CMPL    AX, variable_level(R15)
	CMOVLCS variable_level(R15), AX
	DECL    CX
	JNE     nextLevel
	MOVQ    reason-40(SP), CX
	JMP     force

clauseConflict:
	MOVL CX, conflict+24(FP)
	MOVQ NEXT, AX

keepRest:
	MOVQ (AX), BX
	MOVQ BX, (KEPT)
	ADDQ $watch__size, AX
	ADDQ $watch__size, KEPT
	CMPQ AX, end-32(SP)
	JNE  keepRest
	JMP  listDone

binaryConflict:
	MOVL FALSIFIED, TRAIL(trail_binaryConflict)
	MOVL DX, TRAIL(trail_binaryConflict+4)
	MOVL $const_binaryClause, conflict+24(FP)
	JMP  done
