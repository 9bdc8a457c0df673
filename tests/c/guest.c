/*
 * The library as a guest in a program that loads it with dlopen.
 * Usage: guest LIBOMR OTHER_GO_LIBRARY
 */
#define _POSIX_C_SOURCE 200809L

#include "omr.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(claim) ((claim) ? (void)0 : (printf("line %d: %s\n", __LINE__, #claim), exit(1)))
#define FIND(library, name, function) REQUIRE(*(void**)&(function) = dlsym(library, name))

static omr_status (*scenario_create)(omr_format, const void*, size_t, omr_scenario*);
static omr_status (*run_start)(omr_scenario, const omr_run_options*, omr_run*);
static omr_status (*run_wait)(omr_run, int64_t, omr_progress*);
static omr_status (*write_out)(omr_handle, omr_format, void*, size_t, size_t*);
static omr_status (*free_handle)(omr_handle);
static int (*other_work)(void);
static volatile sig_atomic_t interrupts;

static void
count_interrupt(int signal)
{
    (void)signal;
    interrupts++;
}

static void*
load(const char* path)
{
    void* library = dlopen(path, RTLD_NOW);
    if (!library)
    {
        puts(dlerror());
        exit(1);
    }
    return library;
}

static void*
load_omr(const char* path)
{
    void* library = load(path);
    FIND(library, "omr_scenario_create", scenario_create);
    FIND(library, "omr_run_start", run_start);
    FIND(library, "omr_run_wait", run_wait);
    FIND(library, "omr_write", write_out);
    FIND(library, "omr_free", free_handle);
    return library;
}

enum
{
    THREADS = 4,
    RESULT_BYTES = 1 << 14
};

static void*
simulate(void* result)
{
    static const char json[] = "{\"trials\": 40, \"field\": {\"distance_m\": 400}}";
    omr_run_options options = {.size = sizeof options};
    omr_progress progress = {.size = sizeof progress};
    omr_scenario scenario = 0;
    omr_run run = 0;
    omr_status status = OMR_OK;
    size_t length = 0;
    REQUIRE(scenario_create(OMR_FORMAT_JSON, json, strlen(json), &scenario) == OMR_OK);
    REQUIRE(run_start(scenario, &options, &run) == OMR_OK);
    while ((status = run_wait(run, 1000000, &progress)) == OMR_OK)
    {
        REQUIRE(!other_work || other_work() == 42);
    }
    REQUIRE(status == OMR_END);
    REQUIRE(write_out(run, OMR_FORMAT_JSON, result, RESULT_BYTES, &length) == OMR_OK);
    REQUIRE(free_handle(run) == OMR_OK && free_handle(scenario) == OMR_OK);
    return NULL;
}

int
main(int argc, char* argv[])
{
    static char first[RESULT_BYTES];
    static char again[THREADS][RESULT_BYTES];
    struct sigaction action = {.sa_handler = count_interrupt};
    pthread_t threads[THREADS];
    REQUIRE(argc == 3 && sigaction(SIGINT, &action, NULL) == 0);

    void* library = load_omr(argv[1]);
    simulate(first);
    REQUIRE(strstr(first, "\"packets_delivered\": 40"));
    REQUIRE(raise(SIGINT) == 0 && interrupts == 1);

    REQUIRE(dlclose(library) == 0);
    REQUIRE(raise(SIGINT) == 0 && interrupts == 2);
    load_omr(argv[1]);
    FIND(load(argv[2]), "other_work", other_work);
    for (int i = 0; i < THREADS; i++)
    {
        REQUIRE(pthread_create(&threads[i], NULL, simulate, again[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++)
    {
        REQUIRE(pthread_join(threads[i], NULL) == 0 && strcmp(first, again[i]) == 0);
    }
    REQUIRE(raise(SIGINT) == 0 && interrupts == 3);
    puts("a good guest");
    return 0;
}
