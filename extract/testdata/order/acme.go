package sample

func F1(n int) int { return ((n + 3) + 5) + 7 }

func (t *T) M0(n int) int { return ((n | 3) + 5) | 7 }

func F2(n int) int { return ((n & 3) | 5) & 7 }

func (t *T) M4(n int) int { return ((n - 3) | 5) | 7 }

func F3(n int) int { return ((n | 3) + 5) & 7 }

func F5(n int) int { return ((n ^ 3) ^ 5) & 7 }

func F6(n int) int { return ((n & 3) | 5) | 7 }

func F7(n int) int { return ((n | 3) | 5) & 7 }

func F9(n int) int { return ((n * 3) | 5) + 7 }

func (t *T) M8(n int) int { return ((n & 3) ^ 5) + 7 }

func F10(n int) int { return ((n * 3) ^ 5) + 7 }

func F11(n int) int { return ((n - 3) + 5) | 7 }

func (t *T) M12(n int) int { return ((n - 3) + 5) * 7 }

func F13(n int) int { return ((n & 3) & 5) & 7 }

func F15(n int) int { return ((n * 3) - 5) * 7 }

func F14(n int) int { return ((n | 3) & 5) * 7 }

func (t *T) M16(n int) int { return ((n - 3) | 5) * 7 }

func F17(n int) int { return ((n | 3) * 5) + 7 }

func F18(n int) int { return ((n - 3) ^ 5) - 7 }

func F19(n int) int { return ((n - 3) | 5) & 7 }

func F21(n int) int { return ((n & 3) ^ 5) - 7 }

func (t *T) M20(n int) int { return ((n * 3) | 5) | 7 }

func F23(n int) int { return ((n * 3) * 5) | 7 }

func F22(n int) int { return ((n + 3) + 5) | 7 }

func (t *T) M24(n int) int { return ((n * 3) & 5) * 7 }

func F25(n int) int { return ((n + 3) | 5) & 7 }

func F26(n int) int { return ((n * 3) ^ 5) ^ 7 }

func F27(n int) int { return ((n & 3) - 5) & 7 }

func (t *T) M28(n int) int { return ((n ^ 3) ^ 5) + 7 }

func F29(n int) int { return ((n * 3) + 5) ^ 7 }

func F30(n int) int { return ((n + 3) - 5) * 7 }

func (t *T) M32(n int) int { return ((n | 3) + 5) ^ 7 }

func F31(n int) int { return ((n + 3) * 5) | 7 }

func F33(n int) int { return ((n * 3) * 5) - 7 }

func F34(n int) int { return ((n ^ 3) | 5) ^ 7 }

func F35(n int) int { return ((n - 3) - 5) - 7 }

func F37(n int) int { return ((n & 3) * 5) * 7 }

func (t *T) M36(n int) int { return ((n + 3) * 5) - 7 }

func F38(n int) int { return ((n & 3) & 5) | 7 }

func F39(n int) int { return ((n ^ 3) + 5) & 7 }

func (t *T) M40(n int) int { return ((n & 3) ^ 5) | 7 }

func F41(n int) int { return ((n & 3) - 5) * 7 }

func F42(n int) int { return ((n - 3) ^ 5) ^ 7 }

func (t *T) M44(n int) int { return ((n ^ 3) & 5) + 7 }

func F43(n int) int { return ((n - 3) | 5) - 7 }

func F45(n int) int { return ((n + 3) | 5) | 7 }

func F47(n int) int { return ((n & 3) & 5) - 7 }

func F46(n int) int { return ((n | 3) - 5) | 7 }

func (t *T) M48(n int) int { return ((n | 3) | 5) | 7 }

func F50(n int) int { return ((n * 3) & 5) - 7 }

func F49(n int) int { return ((n ^ 3) * 5) | 7 }

func (t *T) M52(n int) int { return ((n | 3) ^ 5) + 7 }

func F51(n int) int { return ((n | 3) + 5) - 7 }

func F53(n int) int { return ((n + 3) ^ 5) + 7 }

func F55(n int) int { return ((n - 3) * 5) & 7 }

func F54(n int) int { return ((n + 3) & 5) ^ 7 }

func F57(n int) int { return ((n * 3) & 5) | 7 }

func (t *T) M56(n int) int { return ((n | 3) - 5) * 7 }

func F58(n int) int { return ((n & 3) + 5) ^ 7 }

func F59(n int) int { return ((n | 3) + 5) + 7 }

func (t *T) M60(n int) int { return ((n ^ 3) * 5) & 7 }

func F62(n int) int { return ((n + 3) & 5) | 7 }

func F61(n int) int { return ((n + 3) & 5) - 7 }

func F63(n int) int { return ((n * 3) - 5) ^ 7 }

func (t *T) M64(n int) int { return ((n & 3) | 5) - 7 }

func F65(n int) int { return ((n ^ 3) + 5) - 7 }

func F66(n int) int { return ((n & 3) * 5) - 7 }

func F67(n int) int { return ((n - 3) & 5) * 7 }

func (t *T) M68(n int) int { return ((n + 3) - 5) - 7 }

func F69(n int) int { return ((n + 3) * 5) * 7 }

func F70(n int) int { return ((n * 3) + 5) + 7 }

func F71(n int) int { return ((n & 3) * 5) + 7 }

func F73(n int) int { return ((n & 3) * 5) & 7 }

func (t *T) M72(n int) int { return ((n & 3) & 5) ^ 7 }

func F74(n int) int { return ((n + 3) * 5) + 7 }

func F75(n int) int { return ((n * 3) * 5) + 7 }

func (t *T) M76(n int) int { return ((n ^ 3) | 5) * 7 }

func F77(n int) int { return ((n ^ 3) * 5) ^ 7 }

func F78(n int) int { return ((n | 3) ^ 5) - 7 }

func F79(n int) int { return ((n + 3) ^ 5) ^ 7 }

func (t *T) M80(n int) int { return ((n ^ 3) - 5) * 7 }

func F81(n int) int { return ((n ^ 3) - 5) + 7 }

func F82(n int) int { return ((n - 3) - 5) | 7 }

func (t *T) M84(n int) int { return ((n | 3) * 5) * 7 }

func F83(n int) int { return ((n | 3) ^ 5) & 7 }

func F85(n int) int { return ((n ^ 3) - 5) & 7 }

func F87(n int) int { return ((n | 3) | 5) + 7 }

func F86(n int) int { return ((n | 3) - 5) + 7 }

func F89(n int) int { return ((n + 3) & 5) * 7 }

func (t *T) M88(n int) int { return ((n - 3) * 5) + 7 }

func F91(n int) int { return ((n & 3) + 5) * 7 }

func F90(n int) int { return ((n | 3) | 5) - 7 }

func F93(n int) int { return ((n + 3) | 5) + 7 }

func (t *T) M92(n int) int { return ((n & 3) ^ 5) * 7 }

func F94(n int) int { return ((n * 3) | 5) * 7 }

func F95(n int) int { return ((n ^ 3) - 5) ^ 7 }

func (t *T) M96(n int) int { return ((n + 3) - 5) ^ 7 }

func F97(n int) int { return ((n ^ 3) & 5) & 7 }

func F98(n int) int { return ((n & 3) - 5) | 7 }

func F99(n int) int { return ((n - 3) * 5) | 7 }

func (t *T) M100(n int) int { return ((n * 3) - 5) & 7 }

func F101(n int) int { return ((n | 3) & 5) ^ 7 }

func F102(n int) int { return ((n + 3) ^ 5) - 7 }

func (t *T) M104(n int) int { return ((n & 3) & 5) + 7 }

func F103(n int) int { return ((n ^ 3) & 5) - 7 }

func F105(n int) int { return ((n * 3) & 5) & 7 }

func F106(n int) int { return ((n + 3) + 5) * 7 }

func F107(n int) int { return ((n & 3) + 5) + 7 }

func (t *T) M108(n int) int { return ((n | 3) & 5) & 7 }

func F110(n int) int { return ((n - 3) + 5) + 7 }

func F109(n int) int { return ((n * 3) ^ 5) | 7 }

func F111(n int) int { return ((n + 3) - 5) | 7 }

type T struct{}
