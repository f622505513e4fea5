/* See ti_player.h. A frame is eight periods of 25 samples. Period 0 finishes the frame before, and then reads the next.
 * Like every compiler that we know, it takes >> of a negative number to round down. */
#include "ti_player.h"

#include <string.h>

#ifndef TI_CHIP
#define TI_CHIP 5220
#endif
#ifdef __AVR__
#include <avr/pgmspace.h>
#define TI_FLASH PROGMEM
#define BYTE_AT(address) pgm_read_byte(address)
#define WORD_AT(address) ((int16_t)pgm_read_word(address))
#else
#define TI_FLASH
#define BYTE_AT(address) (*(const uint8_t *)(address))
#define WORD_AT(address) (*(address))
#endif
#include "ti_tables.h"

enum { ENERGY, PITCH, K1, K5 = 6, PARAMETERS = 12, STAGES = 10, STOP = 15, LAST_TICK = 24 };
enum { IS_52XX = TI_CHIP != 5100, PITCH_BITS = IS_52XX ? 6 : 5 };

static uint8_t k_bits(uint8_t stage) { return stage < 2 ? 5 : stage < 7 ? 4 : 3; }

static uint8_t take(struct ti_player *p, uint8_t width)
{
    uint8_t value = 0;
    while (width--) {
        value = (uint8_t)(value << 1 | (BYTE_AT(p->data) >> p->bit & 1));
        p->bit = (p->bit + 1) & 7;
        p->data += !p->bit;
    }
    return value;
}

void ti_start(struct ti_player *p, const uint8_t *data)
{
    const int16_t *table = coefficients;
    uint8_t stage;
    memset(p, 0, sizeof *p);
    p->data = data;
    p->noise = 0x1FFF;
    p->silent = p->was_silent = p->was_unvoiced = p->inhibit = 1;
    p->frames_left = 2;
    for (stage = 0; stage < STAGES; table += 1 << k_bits(stage++)) /* a 52xx starts K5 to K10 at their top codes */
        p->target[K1 + stage] = WORD_AT(table + (IS_52XX && stage >= 4 ? (1 << k_bits(stage)) - 1 : 0));
}

static void read_frame(struct ti_player *p)
{
    uint8_t energy = take(p, 4);
    p->target[ENERGY] = BYTE_AT(energies + energy);
    p->silent = energy == 0;
    p->first_muted = PARAMETERS;
    if (energy == STOP) {
        p->frames_left = 1;
    } else if (energy) {
        const int16_t *table = coefficients;
        uint8_t repeats = take(p, 1), pitch = take(p, PITCH_BITS), stage;
        p->target[PITCH] = BYTE_AT(periods + pitch);
        p->first_muted = pitch ? PARAMETERS : K5;
        for (stage = 0; !repeats && K1 + stage < p->first_muted; table += 1 << k_bits(stage++))
            p->target[K1 + stage] = WORD_AT(table + take(p, k_bits(stage)));
    }
    /* Across these changes the chip jumps to the frame at its end, and does not glide. */
    p->inhibit = (p->target[PITCH] == 0) != p->was_unvoiced || (p->was_silent && !p->silent) ||
                 (IS_52XX && p->was_unvoiced && p->silent);
}

static void interpolate(struct ti_player *p, uint8_t parameter)
{
    uint8_t shift = p->period == 0 ? 0 : p->period < 4 ? 3 : p->period < 6 ? 2 : 1;
    if (p->period == 0 && parameter == ENERGY)
        p->restart = 0;
    if (p->period == 0 || !p->inhibit)
        p->current[parameter] += (p->target[parameter] - p->current[parameter]) >> shift;
    if (parameter >= p->first_muted)
        p->current[parameter] = 0;
}

/* The lattice wraps at 15 bits, so its sums can be kept in 16. */
static int16_t wrapped(uint16_t value) { return (int16_t)(uint16_t)(value << 1) >> 1; }
static uint16_t times_k(int16_t k, int16_t value) { return (uint16_t)((int32_t)k * value >> 9); }

static int16_t filter(struct ti_player *p, int16_t forward)
{
    int8_t stage;
    for (stage = STAGES - 1; stage >= 0; stage--) {
        int16_t k = p->current[K1 + stage];
        forward = wrapped((uint16_t)((uint16_t)forward - times_k(k, p->delay[stage])));
        if (stage < STAGES - 1)
            p->delay[stage + 1] = wrapped((uint16_t)((uint16_t)p->delay[stage] + times_k(k, forward)));
    }
    return p->delay[0] = forward;
}

/* Twenty steps of the 13-bit register. */
static uint16_t next_noise(uint16_t noise)
{
    uint8_t step;
    for (step = 0; step < 20; step++)
        noise = (uint16_t)(noise << 1 | ((noise >> 12 ^ noise >> 3 ^ noise >> 2 ^ noise) & 1)) & 0x1FFF;
    return noise;
}

int8_t ti_next(struct ti_player *p)
{
    int16_t excitation, level;
    if (!p->frames_left)
        return 0;
    if (p->tick & 1)
        interpolate(p, p->tick >> 1);
    if (p->period == 0 && p->tick == LAST_TICK)
        read_frame(p);

    if (p->was_unvoiced)
        excitation = p->noise & 1 ? -64 : 64;
    else
        excitation = p->pitch_counter < sizeof chirp ? (int8_t)BYTE_AT(chirp + p->pitch_counter) : 0;
    p->noise = next_noise(p->noise);
    level = filter(p, (int16_t)(p->late_energy * excitation >> 3));
    p->late_energy = (uint8_t)p->current[ENERGY];

    if (p->period == 7 && p->tick == LAST_TICK) {
        p->restart = p->inhibit;
        p->was_silent = p->silent;
        p->was_unvoiced = p->target[PITCH] == 0;
        p->frames_left &= 2;
    }
    if (++p->pitch_counter >= p->current[PITCH] || p->restart)
        p->pitch_counter = 0;
    if (++p->tick > LAST_TICK) {
        p->tick = 0;
        p->period = (p->period + 1) & 7;
    }
    return (int8_t)((level < -2048 ? -2048 : level > 2047 ? 2047 : level) >> 4);
}
