/* The loops of bilinear filtering for AVX2 and AVX-512. The including file supplies Vector, LANES,
 * repeat, load, store and stream, and these:
 *
 *   pick_pairs(span, picks)           for each of LANES / 2 taps, its two pixels
 *   weigh_pairs(pairs, weights, swap) the sums, with 16 bits a channel
 *   mix_half(upper, lower, nearer, fraction)  LANES / 2 of such sums, mixed and cut to 8 bits
 *   pack(first, second)               two of those as LANES pixels
 *
 * The multiplication takes one signed operand and a weight can be 128, so channels are stored less
 * 128 from weigh_pairs until pack. */

KERNEL static void filter_row(FilteredRow *filtered, const uint8_t *row, const Taps *taps)
{
    if (!taps->span) {
        avx2_gather_row(filtered, row, taps);
        return;
    }
    const uint32_t *offset = taps->span_offsets;
    const ptrdiff_t ahead = taps->ahead;
    const bool swap = taps->swap_red_blue;
#pragma GCC unroll 2
    for (int x = 0, count = taps->count; x < count; x += LANES / 2) {
        const uint8_t *span = row + *offset++;
        prefetch_row(span, ahead);
        Vector pairs = pick_pairs(load(span, LANES), taps->picks[x]);
        store((uint32_t *)(filtered->pixels + x),
              weigh_pairs(pairs, load(taps->weights + x, LANES), swap), LANES);
    }
}

typedef struct {
    const uint64_t *upper, *lower, *nearer;
    Vector fraction; /* of the way from the upper row to the lower, counted from the nearer */
    Vector alpha;
} RowPair;

/* Measured from the nearer row, the weight fits in a signed 16-bit fraction. */
INLINE RowPair row_pair(const Mix *mix)
{
    return (RowPair){mix->upper->pixels, mix->lower->pixels,
                     (mix->weight < 64 ? mix->upper : mix->lower)->pixels,
                     repeat(0x00010001u * (uint16_t)(mix->weight * 512)), repeat(mix->alpha)};
}

INLINE Vector mix_half_at(RowPair rows, int x)
{
    return mix_half(load(rows.upper + x, LANES), load(rows.lower + x, LANES),
                    load(rows.nearer + x, LANES), rows.fraction);
}

INLINE Vector mix_vector(RowPair rows, int x)
{
    return pack(mix_half_at(rows, x), mix_half_at(rows, x + LANES / 2)) | rows.alpha;
}

KERNEL static void mix_rows(const Output *output, const Mix *mix)
{
    const RowPair rows = row_pair(mix);
    const ptrdiff_t stride = output->stride;
    uint32_t *row = (uint32_t *)output->pixels;
    int x = 0, width = output->width;
#pragma GCC unroll 2
    for (; x + LANES <= width; x += LANES) {
        prefetch_row(row + x, stride);
        store(row + x, mix_vector(rows, x), LANES);
    }
    if (x < width)
        store(row + x, mix_vector(rows, x), width - x);
}

/* Whole cache lines of a wide row go straight to memory, which saves reading them first. */
KERNEL static void streaming_mix_rows(const Output *output, const Mix *mix)
{
    if (output->width < STREAMED_WIDTH) {
        mix_rows(output, mix);
        return;
    }
    const RowPair rows = row_pair(mix);
    uint32_t *row = (uint32_t *)output->pixels;
    int width = output->width, first = -(uintptr_t)row / 4 % LINE_PIXELS;
    int end = width - (width - first) % LINE_PIXELS;
    /* The vectors at both ends may overlap those between, with the same pixels. */
    for (int x = 0; x < first; x += LANES)
        store(row + x, mix_vector(rows, x), LANES);
    for (int x = first; x < end; x += LANES)
        stream(row + x, mix_vector(rows, x));
    for (int x = width - LANES; x + LANES > end; x -= LANES)
        store(row + x, mix_vector(rows, x), LANES);
    if (output->height == 1)
        _mm_sfence(); /* such stores are not ordered with the ones that announce the frame */
}
