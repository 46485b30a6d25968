/* cc examples/c/estimate.c -Iartifacts/publish -Lartifacts/publish -lhpcse -lm && LD_LIBRARY_PATH=artifacts/publish ./a.out */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "hpcse.h"

static void check(int32_t status)
{
    if (status != HPCSE_OK) {
        fprintf(stderr, "%s\n", hpcse_message());
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    /* Two buses at 1 pu, 0.1 rad apart, joined by a reactance of 0.2 pu. */
    const double p = sin(0.1) / 0.2, q = (1 - cos(0.1)) / 0.2;
    const hpcse_bus buses[] = {{.type = HPCSE_REFERENCE}, {.type = HPCSE_LOAD}};
    const hpcse_branch line = {.from = 0, .to = 1, .x = 0.2};
    const hpcse_meter meters[] = {
        {1, 0.004, HPCSE_V, 0, -1}, {1, 0.004, HPCSE_V, 1, -1}, {p, 0.01, HPCSE_P, 0, 0},
        {q, 0.01, HPCSE_Q, 0, 0},   {-p, 0.01, HPCSE_P, 1, -1}, {p, 0.01, HPCSE_P, 0, -1},
    };
    hpcse_handle grid, estimator;
    check(hpcse_create(100, buses, 2, &line, 1, meters, 6, &grid));
    check(hpcse_prepare(grid, NULL, &estimator));

    /* In the second scan, the flow meter has the wrong sign. */
    double scans[2][6], voltages[2][2], angles[2][2];
    hpcse_summary summaries[2];
    check(hpcse_values(grid, scans[0]));
    check(hpcse_values(grid, scans[1]));
    scans[1][2] = -p;
    check(hpcse_batch(estimator, 2, scans[0], voltages[0], angles[0], summaries));
    printf("bus 2: %.4f pu at %.4f rad\n", voltages[1][1], angles[1][1]);

    check(hpcse_estimate(estimator, scans[1], NULL, NULL, &summaries[1]));
    check(hpcse_explain(estimator));
    puts(hpcse_message());

    check(hpcse_free(estimator));
    check(hpcse_free(grid));
    const int right = summaries[0].verdict == HPCSE_GOOD && summaries[1].verdict == HPCSE_CORRECTED
        && fabs(angles[1][1] + 0.1) < 1e-6 && hpcse_free(grid) == HPCSE_WRONG_CALL;
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
