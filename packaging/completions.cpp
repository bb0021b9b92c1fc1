#include "packaging/completions.h"

#include <fmt/format.h>

#include <vector>

namespace manysuns {
namespace {

/// A statement that says what to offer for its value.
std::string offer_for(const Argument& argument) {
  if (!argument.words.empty()) return fmt::format("offers='{}'", fmt::join(argument.words, " "));
  if (argument.value.starts_with("FILE")) return "paths=files";
  if (argument.value == "DIR") return "paths=folders";
  const std::string last = argument.value.substr(argument.value.rfind('|') + 1);
  return last.front() >= 'a' ? "offers=" + last : ":";
}

/// A function that both shells can run. From the arguments so far and the one being typed, it sets `offers` and
/// `paths`.
std::string chooser(const Command& program) {
  std::vector<std::string> paths;
  std::string after_flags;
  std::string flags;
  std::string positionals;
  for (const Command* command : program.family()) {
    paths.push_back('"' + command->path + '"');
    std::string own_flags = command == &program ? "--help --version" : "--help";
    std::string positional;
    for (const Command& child : command->commands) positional += child.name + ' ';
    if (!positional.empty()) positional = fmt::format("offers='{}'", positional);
    for (const Argument& argument : command->arguments) {
      if (argument.flag.empty()) {
        positional = offer_for(argument);
        continue;
      }
      own_flags += ' ' + argument.flag;
      if (argument.value.empty()) continue;
      after_flags += fmt::format("    \"{} {}\") {}; return ;;\n", command->path, argument.flag, offer_for(argument));
    }
    flags += fmt::format("    \"{} -\"*) offers='{}' ;;\n", command->path, own_flags);
    if (!positional.empty()) positionals += fmt::format("    \"{}\") {} ;;\n", command->path, positional);
  }
  return fmt::format(R"(_manysuns_choose() {{
  local typing=$1 command=manysuns last='' word
  shift
  for word in "$@"; do
    case "$command $word" in {}) command="$command $word" ;; esac
    last=$word
  done
  case "$command $last" in
{}  esac
  case "$command $typing" in
{}  esac
  [[ -z $offers ]] || return 0
  case "$command" in
{}  esac
}}
)",
                     fmt::join(paths, " | "), after_flags, flags, positionals);
}

}  // namespace

std::string bash_completion(const Command& program) {
  return "# shellcheck shell=bash\n" + chooser(program) + R"(
_manysuns() {
  local offers='' paths='' typing=${COMP_WORDS[COMP_CWORD]} before=("${COMP_WORDS[@]:1:COMP_CWORD-1}")
  # Bash splits --flag=value in three.
  [[ ${COMP_WORDS[COMP_CWORD - 1]} != = ]] || unset 'before[-1]'
  [[ $typing != = ]] || typing=''
  _manysuns_choose "$typing" "${before[@]}"
  mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$typing")
  case $paths in
    files) compopt -o default ;;
    folders) compopt -o dirnames ;;
  esac
}
complete -F _manysuns manysuns
)";
}

std::string zsh_completion(const Command& program) {
  return "#compdef manysuns\n" + chooser(program) + R"(
local before=("${(@)words[2,CURRENT-1]}") offers='' paths=''
compset -P '--*=' && before+=("${IPREFIX%=}")
_manysuns_choose "$PREFIX" "${before[@]}"
case $paths in
  files) _files ;;
  folders) _files -/ ;;
  *) compadd -- ${=offers} ;;
esac
)";
}

}  // namespace manysuns
