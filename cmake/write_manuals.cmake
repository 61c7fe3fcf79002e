# Run while installing. Writes the manual pages and shell completions of the programs in `bin` to
# the folder `written`, laid out as in /usr/share.

function(write_output path)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  file(WRITE ${written}/${path} "${text}")
endfunction()

write_output(bash-completion/completions/pareto ${bin}/pareto completion bash)
write_output(zsh/vendor-completions/_pareto ${bin}/pareto completion zsh)
write_output(fish/vendor_completions.d/pareto.fish ${bin}/pareto completion fish)
write_output(man/man1/pareto.1 ${bin}/pareto manual)

execute_process(COMMAND ./paretod --help WORKING_DIRECTORY ${bin} OUTPUT_VARIABLE help
                COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "./paretod" "paretod" help "${help}")
string(REPLACE "\\" "\\e" help "${help}")
string(REPLACE "-" "\\-" help "${help}")
string(REPLACE "\n" "\n\\&" help "${help}")
file(WRITE ${written}/man/man1/paretod.1 ".TH PARETOD 1 \"\" \"Paretod ${version}\"
.SH NAME
paretod \\- serve multi-objective optimisation sessions
.SH DESCRIPTION
.nf
${help}
.fi
.SH SEE ALSO
.BR pareto (1)
")

foreach(page IN ITEMS ${written}/man/man1/pareto.1 ${written}/man/man1/paretod.1)
  file(ARCHIVE_CREATE OUTPUT ${page}.gz PATHS ${page} FORMAT raw COMPRESSION GZip)
  file(REMOVE ${page})
endforeach()
