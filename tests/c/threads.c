/* Networks on several threads, made from one scenario, give what each gives alone. */
#include "check.h"

#include <pthread.h>

enum
{
    THREADS = 4,
    PACKETS = 2000
};

struct job
{
    omr_scenario scenario;
    uint32_t trial;
    uint64_t digest; /* of every byte sent, which holds each RACH draw */
    int errors;
};

static int32_t
on_position(void* job, uint32_t node, int64_t time_ns, double* x_m, double* y_m)
{
    (void)job, (void)time_ns;
    *x_m = *y_m = 1000.0 * node;
    return 0;
}

static int32_t
on_links(void* job,
         size_t count,
         const int64_t* times_ns,
         const uint32_t* from,
         const uint32_t* to,
         double* gains,
         int64_t* delays_ns)
{
    (void)job, (void)times_ns, (void)from, (void)to, (void)delays_ns;
    memset(gains, 0, count * sizeof *gains);
    return 0;
}

static int32_t
on_transmit(void* context, const omr_transmission* transmission)
{
    struct job* job = context;
    for (size_t i = 0; i < transmission->length; i++)
    {
        job->digest = job->digest * 31 + transmission->bytes[i];
    }
    return 0;
}

static void*
run(void* context)
{
    struct job* job = context;
    omr_host host = {sizeof host, job, on_position, on_links, on_transmit, NULL};
    omr_network network = 0;
    uint32_t first;
    uint64_t id;
    char own_error[32];
    sprintf(own_error, "no node %u ", 100 + job->trial);

    job->errors += omr_network_create(job->scenario, job->trial, &host, &network) != OMR_OK;
    job->errors += omr_network_add_nodes(network, 2, &first) != OMR_OK;
    for (int64_t second = 0; second < PACKETS; second++)
    {
        omr_network_make_sink(network, 100 + job->trial);
        job->errors +=
            omr_network_send(network, second * 1000000000, 0, 1, 0, "x", 1, &id) != OMR_OK;
        job->errors += strstr(omr_last_error(), own_error) == NULL;
    }
    job->errors += omr_free(network) != OMR_OK;
    return NULL;
}

int
main(void)
{
    omr_scenario scenario;
    struct job alone[THREADS];
    struct job together[THREADS];
    pthread_t threads[THREADS];

    OK(omr_scenario_create(OMR_FORMAT_JSON, NULL, 0, &scenario));
    for (uint32_t i = 0; i < THREADS; i++)
    {
        alone[i] = together[i] = (struct job){scenario, i, 0, 0};
        run(&alone[i]);
    }
    for (int i = 0; i < THREADS; i++)
    {
        CHECK(pthread_create(&threads[i], NULL, run, &together[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++)
    {
        CHECK(pthread_join(threads[i], NULL) == 0);
        CHECK(alone[i].errors == 0 && together[i].errors == 0);
        CHECK(together[i].digest == alone[i].digest);
        CHECK(alone[i].digest != alone[(i + 1) % THREADS].digest);
    }
    OK(omr_free(scenario));
    return summary();
}
