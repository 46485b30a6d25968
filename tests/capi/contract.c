/* Holds the C library to its header, on a line that can be solved on paper. `build.ps1 examples` runs it. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "hpcse.h"

enum { METERS = 6, SCANS = 20 };

static int failures;

#define EXPECT(condition) \
    ((condition) ? (void)0 : (void)(failures++, printf("line %d: %s. %s\n", __LINE__, #condition, hpcse_message())))
#define REFUSED(call, status, cause) EXPECT((call) == (status) && strstr(hpcse_message(), (cause)))
#define NEAR(actual, expected) EXPECT(fabs((actual) - (expected)) < 1e-6)

int main(void)
{
    /* Both ends at 1 pu. The reference is at 0.3 rad, the shifter takes 0.05 of that, and 0.1 falls across x = 0.2. */
    const double p = sin(0.1) / 0.2, q = (1 - cos(0.1)) / 0.2;
    const hpcse_bus buses[] = {{.type = HPCSE_REFERENCE, .angle = 0.3}, {.type = HPCSE_LOAD, .shunt_g = 0.25}};
    const hpcse_branch lines[] = {{.from = 0, .to = 1, .x = 0.2, .shift = 0.05}, {.from = 0, .to = 1, .x = 0.1, .open = 1}};
    hpcse_meter meters[METERS] = {
        {1, 0.004, HPCSE_V, 0, -1}, {1, 0.004, HPCSE_V, 1, -1},       {p, 0.01, HPCSE_P, 0, 0},
        {q, 0.01, HPCSE_Q, 0, 0},   {0.25 - p, 0.01, HPCSE_P, 1, -1}, {p, 0.01, HPCSE_P, 0, -1},
    };
    hpcse_handle grid, estimator, other;
    hpcse_sizes sizes;
    EXPECT(hpcse_create(100, buses, 2, lines, 2, meters, METERS, &grid) == HPCSE_OK && *hpcse_message() == 0);
    EXPECT(hpcse_size(grid, &sizes) == HPCSE_OK && sizes.buses == 2 && sizes.branches == 2 && sizes.meters == METERS);
    EXPECT(hpcse_name(grid, HPCSE_BRANCH, 1) == HPCSE_OK && strcmp(hpcse_message(), "2") == 0);
    EXPECT(hpcse_prepare(grid, &(hpcse_options){.threads = 2}, &estimator) == HPCSE_OK);
    REFUSED(hpcse_explain(estimator), HPCSE_WRONG_CALL, "Nothing has been estimated");

    /* Scan 1 has a flow of the wrong sign, and scan 2 no readings at all. */
    double values[SCANS][METERS], voltages[SCANS][2], angles[SCANS][2];
    hpcse_summary summaries[SCANS], summary;
    for (int scan = 0; scan < SCANS; scan++)
        EXPECT(hpcse_values(grid, values[scan]) == HPCSE_OK);
    values[1][2] = -p;
    for (int k = 0; k < METERS; k++)
        values[2][k] = NAN;
    EXPECT(hpcse_batch(estimator, SCANS, values[0], voltages[0], angles[0], summaries) == HPCSE_OK);
    EXPECT(summaries[2].verdict == HPCSE_FAILED && isnan(voltages[2][1]));
    for (int scan = 0; scan < SCANS; scan += scan == 1 ? 2 : 1) {
        EXPECT(summaries[scan].verdict == (scan == 1 ? HPCSE_CORRECTED : HPCSE_GOOD) && summaries[scan].removed == (scan == 1));
        NEAR(voltages[scan][1], 1);
        NEAR(angles[scan][1], 0.15);
    }

    hpcse_flow flows[2];
    hpcse_residual residuals[METERS];
    EXPECT(hpcse_estimate(estimator, values[0], NULL, NULL, &summary) == HPCSE_OK && summary.degrees_of_freedom == 3);
    EXPECT(hpcse_track(estimator, values[1], NULL, angles[0], &summary) == HPCSE_OK && summary.verdict == HPCSE_CORRECTED);
    EXPECT(hpcse_explain(estimator) == HPCSE_OK && strstr(hpcse_message(), "Removed 3"));
    EXPECT(hpcse_flows(estimator, flows) == HPCSE_OK && flows[1].p_from == 0);
    NEAR(flows[0].p_to, -p);
    NEAR(flows[0].q_from, q);
    EXPECT(hpcse_residuals(estimator, residuals) == HPCSE_OK && residuals[2].state == HPCSE_REMOVED);
    EXPECT(residuals[2].normalized > 50 && residuals[3].state == HPCSE_USED && !residuals[3].critical);
    NEAR(residuals[2].estimate, p);

    EXPECT(hpcse_prepare(grid, &(hpcse_options){.method = HPCSE_LAV, .bad_data = HPCSE_OFF}, &other) == HPCSE_OK);
    EXPECT(hpcse_estimate(other, values[1], NULL, NULL, &summary) == HPCSE_OK && summary.verdict == HPCSE_UNCHECKED);
    EXPECT(fabs(summary.objective - 2 * p / 0.01) < 1e-3 && hpcse_free(other) == HPCSE_OK);

    REFUSED(hpcse_read("absent.m", NULL, &other), HPCSE_UNREADABLE, "absent.m");
    REFUSED(hpcse_read(NULL, NULL, &other), HPCSE_WRONG_CALL, "network must not be NULL");
    REFUSED(hpcse_create(100, buses, -1, NULL, 0, NULL, 0, &other), HPCSE_WRONG_CALL, "-1");
    meters[4].bus = 7;
    REFUSED(hpcse_create(100, buses, 2, lines, 2, meters, METERS, &other), HPCSE_WRONG_CALL, "Measurement 5");
    REFUSED(hpcse_name(grid, HPCSE_BUS, 2), HPCSE_WRONG_CALL, "no item 2");
    REFUSED(hpcse_prepare(grid, &(hpcse_options){.method = 99}, &other), HPCSE_WRONG_CALL, "option");
    REFUSED(hpcse_estimate(estimator, NULL, NULL, NULL, &summary), HPCSE_WRONG_CALL, "values must not be NULL");
    REFUSED(hpcse_estimate(estimator, values[0], NULL, NULL, NULL), HPCSE_WRONG_CALL, "NULL");
    REFUSED(hpcse_estimate(grid, values[0], NULL, NULL, &summary), HPCSE_WRONG_CALL, "another kind");
    REFUSED(hpcse_batch(estimator, -3, values[0], NULL, NULL, summaries), HPCSE_WRONG_CALL, "-3");

    EXPECT(hpcse_free(grid) == HPCSE_OK && hpcse_estimate(estimator, values[0], NULL, NULL, &summary) == HPCSE_OK);
    EXPECT(hpcse_free(estimator) == HPCSE_OK);
    REFUSED(hpcse_free(estimator), HPCSE_WRONG_CALL, "freed");
    REFUSED(hpcse_free(0), HPCSE_WRONG_CALL, "not valid");
    printf("%d failures\n", failures);
    return failures > 0;
}
