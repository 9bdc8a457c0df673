/* What ABI 1.1 adds: pulling, floods, budgets and the analysis. */
#include "check.h"

#include <math.h>

enum
{
    NODES = 4
};

/* Four nodes 80 m apart, of which only neighbours hear each other. */
static struct
{
    const uint32_t* candidates;
    size_t found;
    int events[OMR_EVENT_ADVERTISE_END + 1];
    int rts;
    omr_packet_report report;
    int32_t cause;
} line;

static const uint32_t all_nodes[NODES] = {0, 1, 2, 3};

static int32_t
on_position(void* context, uint32_t node, int64_t time_ns, double* x_m, double* y_m)
{
    (void)context, (void)time_ns;
    *x_m = 80.0 * node;
    *y_m = 0;
    return 0;
}

static int32_t
on_links(void* context,
         size_t count,
         const int64_t* times_ns,
         const uint32_t* from,
         const uint32_t* to,
         double* gains,
         int64_t* delays_ns)
{
    (void)context, (void)times_ns;
    for (size_t i = 0; i < count; i++)
    {
        gains[i] = from[i] + 1 == to[i] || to[i] + 1 == from[i] ? 1e-9 : 0;
        delays_ns[i] = 250;
    }
    return 0;
}

static int32_t
on_transmit(void* context, const omr_transmission* transmission)
{
    (void)context, (void)transmission;
    return 0;
}

static int32_t
on_event(void* context, const omr_event* event)
{
    (void)context;
    line.events[event->kind]++;
    line.rts += event->kind == OMR_EVENT_CONTROL && event->frame == OMR_FRAME_RTS;
    if (event->kind == OMR_EVENT_END)
    {
        line.report = *event->report;
        line.cause = event->cause;
    }
    return 0;
}

static int32_t
on_candidates(void* context,
              size_t count,
              const int64_t* times_ns,
              const uint32_t* senders,
              double gain,
              const uint32_t** nodes,
              size_t* found)
{
    (void)context, (void)count, (void)times_ns, (void)senders, (void)gain;
    *nodes = line.candidates;
    *found = line.found;
    return 0;
}

static omr_status
create_line(const char* key, const char* value, const omr_medium* medium, omr_network* network)
{
    omr_scenario scenario = 0;
    uint32_t first = 0;
    SIZED(omr_host, host);
    host.position = on_position;
    host.links = on_links;
    host.transmit = on_transmit;
    host.event = on_event;
    memset(&line, 0, sizeof line);
    line.candidates = all_nodes;
    line.found = NODES;
    OK(omr_scenario_create(OMR_FORMAT_JSON, NULL, 0, &scenario));
    OK(omr_scenario_set(scenario, "radio.duty_cycle", "1"));
    OK(omr_scenario_set(scenario, key, value));
    omr_status status = omr_network_create_pulling(scenario, 0, &host, medium, network);
    OK(omr_free(scenario));
    return status == OMR_OK ? omr_network_add_nodes(*network, NODES, &first) : status;
}

static omr_medium
medium_with(int64_t max_delay_ns)
{
    SIZED(omr_medium, medium);
    medium.max_delay_ns = max_delay_ns;
    medium.candidates = on_candidates;
    return medium;
}

static omr_network
line_with(const char* key, const char* value)
{
    omr_medium medium = medium_with(250);
    omr_network network = 0;
    OK(create_line(key, value, &medium, &network));
    return network;
}

/* Sends from node 0 at the start of a second, and runs to its end. */
static omr_status
send_in(omr_network network, int64_t second, uint32_t sink)
{
    uint64_t id = 0;
    omr_status status = omr_network_send(network, second * 1000000000, 0, sink, 0, NULL, 0, &id);
    return status == OMR_OK ? omr_network_advance(network, (second + 1) * 1000000000) : status;
}

static void
test_pulling(void)
{
    omr_network network = line_with("protocol", "omr");
    OK(send_in(network, 0, 3));
    /* Sensing, three frames of 28 symbols with their flights, and two guards. */
    CHECK(line.report.hops == 3 &&
          line.report.delay_ns == 240000 + 3 * (28 * 120000 + 250) + 2 * 120000);

    SIZED(omr_arrival, jam);
    jam.node = 1;
    jam.start_ns = jam.duration_ns = 1000000000;
    jam.power_w = 1;
    jam.serial = 1;
    FAILS(ARGUMENT, "but foreign ones", omr_network_arrive(network, &jam, 1));
    jam.serial = 0;
    OK(omr_network_arrive(network, &jam, 1));
    OK(send_in(network, 1, 3));
    CHECK(line.cause == OMR_CAUSE_NO_RELAY);
    OK(omr_free(network));
}

static uint64_t oldest_on_air;
static int64_t delay_to_keep_ns;

static int32_t
on_keep_air(void* context, uint64_t oldest_serial, int64_t* max_delay_ns)
{
    (void)context;
    oldest_on_air = oldest_serial;
    *max_delay_ns = delay_to_keep_ns;
    return 0;
}

static void
test_keeping_the_air(void)
{
    omr_network network = 0;
    omr_medium medium = medium_with(0);
    medium.keep_air = on_keep_air;
    delay_to_keep_ns = 250;
    OK(create_line("seed", "1", &medium, &network));
    OK(send_in(network, 0, 1));
    CHECK(line.report.hops == 1 && oldest_on_air == 1);
    /* The first packet took a frame and two acknowledgements. */
    OK(send_in(network, 1, 1));
    CHECK(oldest_on_air == 4);
    delay_to_keep_ns = 1000000001;
    FAILS(OMR_ERROR_CALLBACK, "max_delay_ns is 1000000001", send_in(network, 2, 1));
    OK(omr_free(network));
}

static void
test_course(void)
{
    omr_scenario scenario = 0;
    omr_trial trial = 0;
    SIZED(omr_course, course);
    SIZED(omr_node, start);
    SIZED(omr_node, end);
    OK(omr_scenario_create(OMR_FORMAT_JSON, NULL, 0, &scenario));
    OK(omr_scenario_set(scenario, "field.mobility", "random-waypoint"));
    OK(omr_trial_create(scenario, 0, &trial));
    FAILS(ARGUMENT, "course is NULL", omr_trial_course(trial, 0, 0, NULL));
    CHECK(omr_trial_course(trial, 99999, 0, &course) == OMR_END);
    OK(omr_trial_course(trial, 1, 0, &course)); /* the sink stays */
    CHECK(course.x_m_per_s == 0 && course.until_ns == INT64_MAX);

    OK(omr_trial_course(trial, 2, 0, &course));
    OK(omr_trial_node(trial, 2, 0, &start));
    OK(omr_trial_node(trial, 2, course.until_ns, &end));
    double missed_m = start.y_m + course.y_m_per_s * 1e-9 * (double)course.until_ns - end.y_m;
    CHECK(end.y_m != start.y_m && missed_m > -1e-6 && missed_m < 1e-6);
    OK(omr_free(trial));
    OK(omr_free(scenario));
}

static void
test_bad_media(void)
{
    omr_network network = 0;
    omr_medium medium = medium_with(-1);
    FAILS(ARGUMENT, "medium is NULL", create_line("seed", "1", NULL, &network));
    FAILS(ARGUMENT, "max_delay_ns is -1", create_line("seed", "1", &medium, &network));
    medium = medium_with(249);
    FAILS(ARGUMENT, "network is NULL", create_line("seed", "1", &medium, NULL));
    OK(create_line("seed", "1", &medium, &network));
    FAILS(OMR_ERROR_CALLBACK, "delay 250 ns", send_in(network, 0, 3));
    OK(omr_free(network));
    medium.candidates = NULL;
    FAILS(ARGUMENT, "candidates is NULL", create_line("seed", "1", &medium, &network));

    network = line_with("seed", "1");
    line.candidates = NULL;
    FAILS(OMR_ERROR_CALLBACK, "gave 4 nodes", send_in(network, 0, 3));
    OK(omr_free(network));

    const uint32_t stranger = NODES;
    network = line_with("seed", "1");
    line.candidates = &stranger;
    line.found = 1;
    FAILS(OMR_ERROR_CALLBACK, "no node 4", send_in(network, 0, 3));
    OK(omr_free(network));
}

static void
test_floods_and_budgets(void)
{
    omr_network network = line_with("omr.positions", "learned");
    OK(send_in(network, 0, 3));
    CHECK(line.cause == OMR_CAUSE_UNKNOWN_SINK);
    OK(omr_network_advertise(network, 1000000000, 3));
    OK(send_in(network, 2, 3));
    CHECK(line.cause == OMR_CAUSE_NONE && line.events[OMR_EVENT_ADVERTISE_END] == 1);
    OK(omr_network_share_position(network, 2));
    OK(send_in(network, 3, 2));
    CHECK(line.report.hops == 2);
    OK(send_in(network, 4, OMR_BROADCAST));
    CHECK(line.report.receivers == 3);

    OK(omr_network_set_budget(network, 2, 0));
    OK(send_in(network, 5, OMR_BROADCAST));
    CHECK(line.report.receivers == 1);
    OK(omr_network_set_budget(network, 2, INFINITY));
    OK(send_in(network, 6, OMR_BROADCAST));
    CHECK(line.report.receivers == 3);

    FAILS(ARGUMENT, "budget of NaN", omr_network_set_budget(network, 0, NAN));
    FAILS(ARGUMENT, "no node 4", omr_network_set_budget(network, 4, 1));
    FAILS(ARGUMENT, "no node 4", omr_network_share_position(network, 4));
    FAILS(OMR_ERROR_TIME, "backwards", omr_network_advertise(network, 0, 0));
    OK(omr_free(network));
}

static void
test_geraf(void)
{
    omr_network network = line_with("protocol", "geraf");
    OK(send_in(network, 0, 3));
    CHECK(line.report.hops == 3 && line.rts == 3 && line.report.control_frames == 9);
    FAILS(ARGUMENT, "no broadcast", send_in(network, 1, OMR_BROADCAST));
    OK(omr_free(network));
}

static void
test_predictions_and_descriptions(void)
{
    static char text[1 << 20];
    size_t length = 0;
    omr_scenario scenario = 0;
    omr_prediction prediction = 0;
    OK(omr_scenario_create(OMR_FORMAT_JSON, NULL, 0, &scenario));
    FAILS(ARGUMENT, "prediction is NULL", omr_prediction_create(scenario, NULL));
    OK(omr_prediction_create(scenario, &prediction));
    OK(omr_write(prediction, OMR_FORMAT_JSON, text, sizeof text, &length));
    CHECK(strstr(text, "\"hops\"") != NULL);
    FAILS(ARGUMENT, "format 5", omr_write(prediction, OMR_FORMAT_CSV, text, sizeof text, &length));
    OK(omr_free(prediction));

    SIZED(omr_scenario_info, info);
    OK(omr_scenario_describe(scenario, &info));
    CHECK(info.can_broadcast && strcmp(info.protocol, "omr") == 0);
    info.size = offsetof(omr_scenario_info, can_broadcast); /* as in ABI 1.0 */
    info.can_broadcast = 77;
    OK(omr_scenario_describe(scenario, &info));
    CHECK(info.can_broadcast == 77);

    OK(omr_scenario_set_nodes(scenario, (const double[]){0, 0, 0, 50, 0, 0}, 2));
    FAILS(OMR_ERROR_SCENARIO, "Poisson", omr_prediction_create(scenario, &prediction));
    OK(omr_free(scenario));
}

int
main(void)
{
    test_pulling();
    test_keeping_the_air();
    test_course();
    test_bad_media();
    test_floods_and_budgets();
    test_geraf();
    test_predictions_and_descriptions();
    return summary();
}
