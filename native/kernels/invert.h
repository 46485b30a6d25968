/* The selected inverse: the entries of the inverse on the factor's pattern. Its twin is ManagedKernel.Invert.cs. */
#include "block.h"

/*
 * Takahashi's equations: Z(i, j) = −Σ Z(i, k)·L(k, j) and Z(j, j) = D⁻¹ − Σ Z(k, j)ᵀ·L(k, j), over the rows i and k of
 * column j. Only the lower triangle of Z is stored, so each block is used twice. Row `tail` is the first below the panel.
 */
INLINE void invert_column(const hpcse_panels *panels, block *blocks, block *sums, int j, const int32_t *lists, int tail)
{
    const int32_t *starts = panels->starts, *rows = panels->rows + starts[j];
    const ptrdiff_t length = starts[j + 1] - starts[j];
    block *l = blocks + starts[j], own_even = {0}, own_odd = {0};
    for (ptrdiff_t k = 1; k < length; k++) {
        const block *column_end = blocks + starts[rows[k] + 1];
        const int32_t *offsets = panels->offsets + (k < tail ? panels->longest - (length - k) : lists[k - tail]);
        const block straight = STRAIGHT(l[k]), crossed = CROSSED(l[k]), diagonal = column_end[offsets[0]];
        block even = {0}, odd = {0};
        for (ptrdiff_t i = k + 1; i < length; i++) {
            const block z = column_end[offsets[i - k]], swapped = SWAP_HALVES(z);
            sums[i] = sums[i] + z * straight + swapped * crossed;
            even += z * l[i], odd += swapped * l[i];
        }
        const block result = -(sums[k] + diagonal * straight + SWAP_HALVES(diagonal) * crossed + FOLD(even, odd));
        own_even += result * l[k], own_odd += SWAP_HALVES(result) * l[k];
        l[k] = result;
        sums[k] = (block){0};
    }
    const block own = l[0] - FOLD(own_even, own_odd);
    l[0] = (own + TRANSPOSE(own)) * 0.5;
}

INLINE void invert(const hpcse_panels *shared, block *blocks, block *scratch)
{
    const hpcse_panels panels = *shared;
    const int32_t *lists = panels.lists + panels.list_count;
    for (int p = panels.count - 1; p >= 0; p--) {
        const int end = panels.firsts[p + 1];
        lists -= panels.starts[end] - panels.starts[end - 1] - 1;
        for (int j = end - 1; j >= panels.firsts[p]; j--)
            invert_column(&panels, blocks, scratch, j, lists, end - j);
    }
}
