/* The blend loop, written once for every vector instruction set. The including file defines:
 *
 *   LANES, Vector     that many pixels
 *   Order             plane_order(swap_red_blue): how to read a plane's channels
 *   Sum               pixels in the form that blends fastest
 *   KERNEL            the attributes of a function that uses the instruction set
 *
 * and the small functions used below. A `count` under LANES touches only that many pixels. */

typedef struct {
    const uint8_t *rows[MAX_PLANES];
    Order orders[MAX_PLANES];
    Vector bottom_alpha;
} Rows;

INLINE Vector load_plane(const Rows *rows, int plane, ptrdiff_t x, int count)
{
    const uint8_t *address = rows->rows[plane] + 4 * x;
    prefetch_after(address);
    return load(address, count);
}

INLINE Vector blend_vector(const Rows *rows, int planes, ptrdiff_t x, int count)
{
    Vector top = load_plane(rows, planes - 1, x, count);
    if (planes == 1)
        return to_argb(combine_bits(top, rows->bottom_alpha), rows->orders[0]);
    if (is_opaque(top)) /* many programs draw opaque pixels and do not say so */
        return to_argb(top, rows->orders[planes - 1]);
    Vector bottom = combine_bits(load_plane(rows, 0, x, count), rows->bottom_alpha);
    Sum sum = start_sum(bottom, rows->orders[0]);
#pragma GCC unroll 3
    for (int i = 1; i < planes - 1; i++)
        sum = over(load_plane(rows, i, x, count), rows->orders[i], sum);
    return finish_sum(over(top, rows->orders[planes - 1], sum));
}

INLINE void blend_planes(Output output, const Blend *job, int planes)
{
    Rows rows;
    rows.bottom_alpha = repeat(job->bottom_alpha);
#pragma GCC unroll 5
    for (int i = 0; i < planes; i++)
        rows.orders[i] = plane_order(job->planes[i].swap_red_blue);
    for (int y = 0; y < output.height; y++) {
        uint32_t *row = (uint32_t *)(output.pixels + y * output.stride);
#pragma GCC unroll 5
        for (int i = 0; i < planes; i++)
            rows.rows[i] = job->planes[i].pixels + y * job->planes[i].stride;
        ptrdiff_t x = 0; /* under -fwrapv an int would be widened anew for each address */
        for (; x + LANES <= output.width; x += LANES) {
            prefetch_after(row + x);
            store(row + x, blend_vector(&rows, planes, x, LANES), LANES);
        }
        int rest = (int)(output.width - x);
        if (rest)
            store(row + x, blend_vector(&rows, planes, x, rest), rest);
    }
}

KERNEL static void vector_blend(const Output *output, const Blend *job)
{
    switch (job->count) { /* a constant count keeps the planes in registers */
    case 1: blend_planes(*output, job, 1); break;
    case 2: blend_planes(*output, job, 2); break;
    case 3: blend_planes(*output, job, 3); break;
    case 4: blend_planes(*output, job, 4); break;
    case 5: blend_planes(*output, job, 5); break;
    default: blend_planes(*output, job, job->count);
    }
}
