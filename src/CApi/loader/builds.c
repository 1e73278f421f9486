/* Ahead-of-time code is fixed to one instruction set, so there is a build for each. scripts/libritz makes them. */
#include "builds.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__)
#include <cpuid.h>

static bool has_bits(unsigned leaf, unsigned bits)
{
    unsigned eax, ebx, ecx, edx;
    return __get_cpuid(leaf, &eax, &ebx, &ecx, &edx) && (ecx & bits) == bits;
}

/* The levels are those of the x86-64 psABI. The builtin also asks whether the system saves the wide registers. */
#define HAS(feature) __builtin_cpu_supports(feature)

static bool has_v2(void)
{
    return HAS("sse3") && HAS("ssse3") && HAS("sse4.1") && HAS("sse4.2") && HAS("popcnt") && has_bits(1, bit_CMPXCHG16B);
}

static bool has_v3(void)
{
    return has_v2() && HAS("avx") && HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2") &&
           has_bits(1, bit_MOVBE | bit_F16C) && has_bits(0x80000001, bit_LZCNT);
}

static bool has_v4(void)
{
    return has_v3() && HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl");
}

static bool is_requested(const char *name)
{
    const char *requested = getenv("RITZ_ISA");
    return requested && strcmp(requested, name) == 0;
}

const char *best_build(void)
{
    __builtin_cpu_init();
    if (has_v3() && !is_requested("scalar"))
        return has_v4() && !is_requested("avx2") ? "avx512" : "avx2";
    return has_v2() ? "scalar" : NULL;
}

#elif defined(__aarch64__)

const char *best_build(void)
{
    return "neon";
}

#else
#error "libritz runs on x86-64 and arm64."
#endif
