/* Plays TI speech data with no speech chip: one sample a call, with no allocation and no floating point. MIT licence.
 *
 *     chiptalk say "Stage clear" --chip tms5220 --model mame -o clear.h
 *
 * Call ti_start, and then ti_next 8000 times a second until ti_is_speaking is 0. On an AVR the data is read from flash.
 * Compile ti_player.c with -DTI_CHIP=5200 or -DTI_CHIP=5100 for those chips' data.
 */
#ifndef TI_PLAYER_H
#define TI_PLAYER_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct ti_player {
    const uint8_t *data;
    int16_t current[12], target[12]; /* energy, pitch period, and K1 to K10 */
    int16_t delay[10];
    uint16_t noise;
    uint8_t bit, period, tick, pitch_counter, late_energy;
    uint8_t silent, was_silent, was_unvoiced, inhibit, restart;
    uint8_t first_muted; /* the parameters from this one on are held at 0 */
    uint8_t frames_left; /* 2 until the stop frame, which is played too */
};

/* The data must end in a stop frame, as all of chiptalk's does. */
void ti_start(struct ti_player *player, const uint8_t *data);

/* The level of the chip's 8-bit DAC. Add 128 for a PWM register. */
int8_t ti_next(struct ti_player *player);

static inline uint8_t ti_is_speaking(const struct ti_player *player) { return player->frames_left != 0; }

#ifdef __cplusplus
}
#endif
#endif
