// omr-ns3 runs a scenario inside ns-3 and prints its result.

#include "run-trial.h"

#include "ns3/command-line.h"
#include "ns3/omr-network.h"
#include "ns3/rng-seed-manager.h"

#include <cstdlib>
#include <iostream>
#include <iterator>
#include <sstream>
#include <unistd.h>

using namespace ns3;

namespace
{

/**
 * Each value that an option was given. CommandLine would cut a string at its first space, and the
 * type of its callbacks differs between ns-3.37 and 3.38.
 */
struct Values : std::vector<std::string>
{
};

std::istream&
operator>>(std::istream& in, Values& values)
{
    values.emplace_back(std::istreambuf_iterator<char>(in), std::istreambuf_iterator<char>());
    return in;
}

/// Shows no default in the help.
std::ostream&
operator<<(std::ostream& out, const Values&)
{
    return out;
}

struct Options
{
    Values scenario;
    Values trace;
    Values settings;
    std::string channel{"fast"};
    bool json{false};
};

[[noreturn]] void
ExitWithError(const std::string& text)
{
    std::cerr << "omr-ns3: " << text << '\n';
    std::exit(EXIT_FAILURE);
}

Options
ParseOptions(int argc, char* argv[])
{
    Options options;
    CommandLine cmd;
    cmd.Usage("Runs OMR over a sensor field and prints delivery, hops, delay and energy.");
    cmd.AddValue("scenario", "a scenario file, as `omr run` takes it", options.scenario);
    cmd.AddValue("trace", "write every event to this file", options.trace);
    cmd.AddValue("set",
                 "KEY=VALUE changes a setting, such as radio.tx_power_dbm=27; may be repeated",
                 options.settings);
    cmd.AddValue("channel",
                 "fast, the module's own, or stock, SingleModelSpectrumChannel",
                 options.channel);
    cmd.AddValue("json", "print the result as JSON", options.json);
    cmd.Parse(argc, argv);
    if (cmd.GetNExtraNonOptions() > 0)
    {
        ExitWithError("unexpected argument \"" + cmd.GetExtraNonOption(0) +
                      "\": write each option as --name=value");
    }
    if (options.channel != "fast" && options.channel != "stock")
    {
        ExitWithError("--channel must be fast or stock, not \"" + options.channel + "\"");
    }
    return options;
}

omr_scenario_info
Describe(omr_scenario scenario)
{
    auto info = omr_detail::Sized<omr_scenario_info>();
    ExitOnError(omr_scenario_describe(scenario, &info));
    return info;
}

/// Moves the seed, so that the scenario in the result repeats the run without RngRun.
void
ApplyRngRun(omr_scenario scenario)
{
    if (RngSeedManager::GetSeed() == 1 && RngSeedManager::GetRun() == 1)
    {
        return;
    }
    const uint64_t seeds = uint64_t{1} << 53;
    auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(0);
    uint64_t seed =
        (Describe(scenario).seed + static_cast<uint64_t>(random->GetValue(0, seeds))) % seeds;
    ExitOnError(omr_scenario_set(scenario, "seed", std::to_string(seed).c_str()));
}

void
ApplySettings(omr_scenario scenario, const Options& options)
{
    ExitOnError(CreateObject<OmrNetwork>()->CopyAttributesTo(scenario));
    for (const std::string& setting : options.settings)
    {
        size_t equals = setting.find('=');
        if (equals == std::string::npos)
        {
            ExitWithError("--set takes KEY=VALUE, not \"" + setting + "\"");
        }
        ExitOnError(
            omr_scenario_set(scenario, setting.substr(0, equals).c_str(), &setting[equals + 1]));
    }
    ApplyRngRun(scenario);
}

void
PrintWarnings(omr_scenario scenario)
{
    std::istringstream warnings(omr_detail::Warnings(scenario));
    for (std::string line; std::getline(warnings, line);)
    {
        std::cerr << "omr-ns3: warning: " << line << '\n';
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    Options options = ParseOptions(argc, argv);
    omr_detail::Handle scenario;
    ExitOnError(!options.scenario.empty()
                    ? omr_scenario_load(options.scenario.back().c_str(), scenario.Reset())
                    : omr_scenario_create(OMR_FORMAT_JSON, nullptr, 0, scenario.Reset()));
    ApplySettings(scenario, options);

    omr_detail::Handle tally;
    ExitOnError(omr_tally_create(scenario, tally.Reset()));
    PrintWarnings(scenario);
    omr_detail::Handle trace;
    if (!options.trace.empty())
    {
        ExitOnError(omr_trace_create(scenario, options.trace.back().c_str(), trace.Reset()));
    }
    const uint32_t trials = Describe(scenario).trials;
    const bool showProgress = isatty(STDERR_FILENO);
    for (uint32_t trial = 0; trial < trials; ++trial)
    {
        if (showProgress)
        {
            std::cerr << "trial " << trial + 1 << " of " << trials << '\r';
        }
        RunTrial(scenario, trial, options.channel == "stock", tally, trace);
    }
    if (showProgress)
    {
        std::cerr << "\033[K";
    }
    std::cout << omr_detail::Written(tally, options.json ? OMR_FORMAT_JSON : OMR_FORMAT_TEXT);
    if (!std::cout.flush())
    {
        ExitWithError("cannot write the result to standard output");
    }
    if (!options.trace.empty())
    {
        ExitOnError(omr_trace_finish(trace));
    }
    return EXIT_SUCCESS;
}
