package wasm

import (
	"fmt"
	"strings"
)

const (
	intComparisons   = "eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"
	floatComparisons = "eq ne lt gt le ge"
	intArithmetic    = "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr"
	floatArithmetic  = "abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign"
	truncations      = "trunc_f32_s trunc_f32_u trunc_f64_s trunc_f64_u"
	saturations      = "trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u"
	conversions      = "convert_i32_s convert_i32_u convert_i64_s convert_i64_u"
)

// mnemonics names runs of opcodes. It leaves out vectors, atomics and most of
// garbage collection, which do not come just before a branch that is printed.
var mnemonics = []struct {
	first         opcode
	prefix, names string
}{
	{0x00, "", "unreachable nop block loop if else try catch throw rethrow throw_ref end br br_if br_table return"},
	{0x10, "", "call call_indirect return_call return_call_indirect call_ref return_call_ref"},
	{0x18, "", "delegate catch_all drop select select"},
	{0x1f, "", "try_table local.get local.set local.tee global.get global.set table.get table.set"},
	{0x28, "", "i32.load i64.load f32.load f64.load"},
	{0x2c, "i32.", "load8_s load8_u load16_s load16_u"},
	{0x30, "i64.", "load8_s load8_u load16_s load16_u load32_s load32_u"},
	{0x36, "", "i32.store i64.store f32.store f64.store i32.store8 i32.store16 i64.store8 i64.store16 i64.store32"},
	{0x3f, "", "memory.size memory.grow i32.const i64.const f32.const f64.const"},
	{0x45, "i32.", intComparisons},
	{0x50, "i64.", intComparisons},
	{0x5b, "f32.", floatComparisons},
	{0x61, "f64.", floatComparisons},
	{0x67, "i32.", intArithmetic},
	{0x79, "i64.", intArithmetic},
	{0x8b, "f32.", floatArithmetic},
	{0x99, "f64.", floatArithmetic},
	{0xa7, "i32.", "wrap_i64 " + truncations},
	{0xac, "i64.", "extend_i32_s extend_i32_u " + truncations},
	{0xb2, "f32.", conversions + " demote_f64"},
	{0xb7, "f64.", conversions + " promote_f32"},
	{0xbc, "", "i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64"},
	{0xc0, "", "i32.extend8_s i32.extend16_s i64.extend8_s i64.extend16_s i64.extend32_s"},
	{0xd0, "", "ref.null ref.is_null ref.func ref.eq ref.as_non_null br_on_null br_on_non_null"},
	{opBrOnCast, "", "br_on_cast br_on_cast_fail"},
	{misc + 0, "i32.", saturations},
	{misc + 4, "i64.", saturations},
	{misc + 8, "", "memory.init data.drop memory.copy memory.fill table.init elem.drop table.copy table.grow table.size table.fill"},
}

// String returns the name of op in the text format, or else its bytes.
func (op opcode) String() string {
	for i := len(mnemonics) - 1; i >= 0; i-- {
		if run := mnemonics[i]; run.first <= op {
			if names := strings.Fields(run.names); op-run.first < opcode(len(names)) {
				return run.prefix + names[op-run.first]
			}
			break
		}
	}
	return fmt.Sprintf("(opcode %#x %d)", uint32(op>>16), uint32(op&0xffff))
}
