/* A program from the time of ABI 1.0, with an array of structs. Never change it. */
#include "omr.h"

#include <stdio.h>
#include <string.h>

int
main(void)
{
    const char* json = "{\"field\": {\"distance_m\": 50}, \"flows\": [{\"packets\": 2}]}";
    struct
    {
        omr_packet_row rows[2];
        int guard;
    } out = {{{.size = sizeof(omr_packet_row)}}, 7};
    omr_run_options options = {.size = sizeof options, .keep_packets = 1};
    omr_progress progress = {.size = sizeof progress};
    omr_scenario scenario;
    omr_run run;
    size_t count;

    if (omr_scenario_create(OMR_FORMAT_JSON, json, strlen(json), &scenario) < 0 ||
        omr_run_start(scenario, &options, &run) < 0 ||
        omr_run_wait(run, INT64_MAX, &progress) < 0 ||
        omr_run_next_packets(run, out.rows, 2, &count) < 0)
    {
        puts(omr_last_error());
        return 1;
    }
    for (size_t i = 0; i < count; i++)
    {
        printf("%u hop, sent at %ld ns\n", out.rows[i].hops, (long)out.rows[i].sent_ns);
    }
    printf("guard %d\n", out.guard);
    return 0;
}
