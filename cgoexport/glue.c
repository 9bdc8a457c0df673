#include "glue.h"

#include <pthread.h>

/*
 * An export runs on its caller's thread, so each thread sees its own errors. They are not
 * in a __thread array: Go's libraries use the static TLS block, where dlopen has little room.
 */
static pthread_key_t last_error;

__attribute__((constructor)) static void
make_last_error(void)
{
    pthread_key_create(&last_error, free);
}

void
glue_set_error(const char* text, size_t length)
{
    free(pthread_getspecific(last_error));
    pthread_setspecific(last_error, strndup(text, length));
}

const char*
omr_last_error(void)
{
    const char* text = pthread_getspecific(last_error);
    return text ? text : "";
}

const char*
glue_keep(const char* text)
{
    static struct kept
    {
        const char* text;
        struct kept* next;
    } * all;
    struct kept* added = malloc(sizeof *added);
    if (added)
    {
        added->text = text;
        added->next = __atomic_exchange_n(&all, added, __ATOMIC_RELAXED);
    }
    return text;
}

int32_t
glue_position(const omr_host* host, uint32_t node, int64_t time_ns, double* xy_m)
{
    return host->position(host->context, node, time_ns, &xy_m[0], &xy_m[1]);
}

int32_t
glue_links(const omr_host* host,
           size_t count,
           const int64_t* times_ns,
           const uint32_t* ends,
           double* gains,
           int64_t* delays_ns)
{
    return host->links(host->context, count, times_ns, ends, ends + count, gains, delays_ns);
}

int32_t
glue_transmit(const omr_host* host, omr_transmission transmission, const uint8_t* bytes)
{
    transmission.bytes = bytes;
    return host->transmit(host->context, &transmission);
}

int32_t
glue_event(const omr_host* host,
           omr_event event,
           const uint8_t* payload,
           const omr_packet_report* report)
{
    event.payload = payload;
    event.report = report;
    return host->event(host->context, &event);
}

glue_nodes
glue_candidates(const omr_host* host,
                omr_medium medium,
                size_t count,
                const int64_t* times_ns,
                const uint32_t* senders,
                double gain)
{
    glue_nodes answer = {0, NULL, SIZE_MAX}; /* so that leaving it out is an error */
    answer.status = medium.candidates(host->context,
                                      count,
                                      times_ns,
                                      senders,
                                      gain,
                                      &answer.nodes,
                                      &answer.found);
    return answer;
}

int32_t
glue_keep_air(const omr_host* host, omr_medium* medium, uint64_t oldest_serial)
{
    return medium->keep_air(host->context, oldest_serial, &medium->max_delay_ns);
}
