//go:build !checked

#include "go_asm.h"
#include "textflag.h"

// A block is eight vectors. AX, BX and DX point to an instruction's a, b and out, and Y8 to Y15
// hold the lanes that are alive.

#define PIECE(OP, at, Y) VMOVDQU at(BX), Y; OP at(AX), Y, Y; VMOVDQU Y, at(DX)

#define GATE(OP) \
	PIECE(OP, 0, Y0); PIECE(OP, 32, Y1); PIECE(OP, 64, Y2); PIECE(OP, 96, Y3); \
	PIECE(OP, 128, Y4); PIECE(OP, 160, Y5); PIECE(OP, 192, Y6); PIECE(OP, 224, Y7)

#define EACH_ALIVE(DO) \
	DO(0, Y8); DO(32, Y9); DO(64, Y10); DO(96, Y11); DO(128, Y12); DO(160, Y13); DO(192, Y14); DO(224, Y15)

#define LOAD(at, Y) VMOVDQU at(R9), Y
#define STORE(at, Y) VMOVDQU Y, at(R9)
#define REQUIRE(at, Y) VPAND at(AX), Y, Y
#define FORBID(at, Y) VMOVDQU at(AX), Y0; VPANDN Y, Y0, Y
#define ADDRESS(field, R) MOVL field(SI), R; SHLQ $(const_LaneInputs-3), R; ADDQ DI, R

// func executeAVX2(code []Instruction, blocks []Block, alive *Block) int
TEXT ·executeAVX2(SB), NOSPLIT, $0-64
	MOVQ code_base+0(FP), SI
	MOVQ code_len+8(FP), R8
	MOVQ blocks_base+24(FP), DI
	MOVQ alive+48(FP), R9
	XORQ R10, R10
	EACH_ALIVE(LOAD)
	JMP  more

next:
	ADDQ $Instruction__size, SI
	INCQ R10

more:
	CMPQ R10, R8
	JAE  done
	MOVL Instruction_Op(SI), CX
	ADDRESS(Instruction_A, AX)
	CMPL CX, $const_Require
	JAE  check
	ADDRESS(Instruction_B, BX)
	ADDRESS(Instruction_Out, DX)
	CMPL CX, $const_XOR
	JA   rarer
	JEQ  differ
	GATE(VPAND)
	JMP  next

differ:
	GATE(VPXOR)
	JMP next

rarer:
	CMPL CX, $const_Or
	JEQ  either
	GATE(VPANDN)
	JMP  next

either:
	GATE(VPOR)
	JMP next

check:
	JA  forbid
	EACH_ALIVE(REQUIRE)
	JMP test

forbid:
	EACH_ALIVE(FORBID)

test:
	VPOR   Y8, Y9, Y0
	VPOR   Y10, Y11, Y1
	VPOR   Y12, Y13, Y2
	VPOR   Y14, Y15, Y3
	VPOR   Y0, Y1, Y0
	VPOR   Y2, Y3, Y2
	VPOR   Y0, Y2, Y0
	VPTEST Y0, Y0
	JNE    next

done:
	EACH_ALIVE(STORE)
	VZEROUPPER
	MOVQ R10, ret+56(FP)
	RET
