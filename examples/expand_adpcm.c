/* Expands chiptalk's compressed ADPCM, version 1, into codes for an MSM5205. MIT licence.
 *
 *     chiptalk say "Stage clear" --chip msm5205-compressed -o clear.h
 *
 * Call expand_start, release the chip's RESET, and at each rise of VCK put expand_next on D3 to D0.
 * When it gives -1, raise RESET again. On an AVR the data is read from flash.
 */
#include <stdint.h>
#ifdef __AVR__
#include <avr/pgmspace.h>
#define EXPAND_BYTE(address) pgm_read_byte(address)
#else
#define EXPAND_BYTE(address) (*(address))
#endif

struct expand_place {
    const uint8_t *byte;
    uint8_t low; /* its low nibble is next */
};

struct expander {
    struct expand_place at, period;
    uint16_t length, taken; /* codes in the period, and how many of them have been played this time round */
    uint16_t left;          /* samples that the block has yet to give, after its lead */
    uint8_t lead, times;
};

static uint8_t expand_nibble(struct expander *e)
{
    uint8_t byte = EXPAND_BYTE(e->at.byte);
    e->at.byte += e->at.low;
    e->at.low ^= 1;
    return e->at.low ? byte >> 4 : byte & 15;
}

/* Gives 0 if the data is not in this format. */
int expand_start(struct expander *e, const uint8_t *data)
{
    e->at.byte = data + 3;
    e->at.low = e->lead = e->times = 0;
    e->length = e->taken = e->left = 0;
    return EXPAND_BYTE(data) == 'C' && EXPAND_BYTE(data + 1) == 'K' && EXPAND_BYTE(data + 2) == 1;
}

/* The next code, or -1 from the end on. */
int expand_next(struct expander *e)
{
    if (!e->left) {
        struct expand_place header;
        for (; e->times != 15 && e->taken < e->length; e->taken++) /* what the last repeat left out */
            expand_nibble(e);
        header = e->at;
        if (!(e->times = expand_nibble(e))) {
            e->at = header;
            e->length = 0;
            return -1;
        }
        e->lead = expand_nibble(e);
        e->length = 16 * expand_nibble(e);
        e->length += expand_nibble(e) + 1;
        e->left = e->times == 15 ? 8 * e->length : e->times == 1 ? e->length : e->times * e->length - e->lead;
        e->taken = 0;
    }
    if (e->lead) {
        e->lead--;
        return expand_nibble(e);
    }
    e->left--;
    if (e->times == 15)
        return e->left & 1 ? 0 : 8;
    if (!e->taken)
        e->period = e->at;
    if (e->taken == e->length) {
        e->at = e->period;
        e->taken = 0;
    }
    e->taken++;
    return expand_nibble(e);
}
