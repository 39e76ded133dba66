#include "manual.hpp"

#include "trinest/core/version.hpp"

#include <CLI/App.hpp>
#include <fmt/core.h>

namespace trinest::cli {
namespace {

/// Text that roff prints as it is. `\&` keeps a line from being read as a request.
std::string roff(std::string_view text) {
    std::string escaped = "\\&";
    for (const char c : text) {
        switch (c) {
        case '\\':
            escaped += "\\e";
            break;
        case '-':
            escaped += "\\-";
            break;
        case '\'':
            escaped += "\\(aq";
            break;
        case '\n':
            escaped += "\n\\&";
            break;
        default:
            escaped += c;
        }
    }
    return escaped;
}

std::vector<std::string> spellings(const CLI::Option& option) {
    std::vector<std::string> words;
    for (const std::string& name : option.get_snames())
        words.push_back("-" + name);
    for (const std::string& name : option.get_lnames())
        words.push_back("--" + name);
    return words;
}

bool takes_value(const CLI::Option& option) {
    return option.get_items_expected_max() > 0;
}

std::string man_entry(const CLI::Option& option) {
    const std::string name = option.get_positional() ? option.get_name(true)
                                                     : CLI::detail::join(spellings(option), ", ");
    std::string text = option.get_description();
    if (option.get_required() && !option.get_positional())
        text += " (required)";
    if (!option.get_default_str().empty())
        text += fmt::format(" (default: {})", option.get_default_str());
    return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(name),
                       roff(takes_value(option) ? option.get_type_name() : ""), roff(text));
}

std::string man_entries(const CLI::App& command) {
    std::string entries;
    for (const CLI::Option* option : command.get_options())
        entries += man_entry(*option);
    return entries + fmt::format(".PP\n.nf\n{}\n.fi\n", roff(command.get_footer()));
}

/// The branches of a `case` on "command previous-word" that complete one command.
std::string completion_cases(const CLI::App& command) {
    std::string cases;
    std::string all_options;
    for (const CLI::Option* option : command.get_options()) {
        std::string choices = option->get_type_name();
        const bool has_choices = choices.find('|') != std::string::npos;
        std::replace(choices.begin(), choices.end(), '|', ' ');
        for (const std::string& word : spellings(*option)) {
            all_options += word + " ";
            if (has_choices)
                cases +=
                    fmt::format("    '{} {}') words='{}' ;;\n", command.get_name(), word, choices);
        }
    }
    return cases + fmt::format("    '{} '*) [[ $2 != -* ]] || words='{}' ;;\n", command.get_name(),
                               all_options);
}

} // namespace

std::string man_page(const CLI::App& program) {
    std::string page =
        fmt::format(R"(.TH TRINEST 1 "" "trinest {}" "User Commands"
.nh
.ad l
.SH NAME
trinest \- images and meshes by nested derefinement
.SH SYNOPSIS
\fBtrinest\fR \fICOMMAND\fR [\fIOPTIONS\fR] \fIFILE\fR...
.SH DESCRIPTION
{}
The extension of an output picks its format. An output appears whole or not at all.
{}.SH COMMANDS
)",
                    version(), roff(program.get_description()), man_entries(program));
    for (const CLI::App* command : program.get_subcommands({}))
        page += fmt::format(".SS {}\n{}\n{}", command->get_name(), roff(command->get_description()),
                            man_entries(*command));
    return page +
           ".SH EXIT STATUS\n0 when done, 1 for bad input or a failed job, 2 for bad usage.\n";
}

std::string bash_completion(const CLI::App& program) {
    std::string commands;
    std::string cases;
    for (const CLI::App* command : program.get_subcommands({})) {
        commands += command->get_name() + " ";
        cases += completion_cases(*command);
    }
    return fmt::format(R"sh(_trinest() {{
    local words=
    case "${{COMP_WORDS[1]}} $3" in
{}    esac
    ((COMP_CWORD > 1)) || words='{}--help --version'
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _trinest trinest
)sh",
                       cases, commands);
}

} // namespace trinest::cli
