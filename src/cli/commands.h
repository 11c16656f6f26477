/* The program's commands. Every rank runs them; only rank 0's standard output goes anywhere. */
#pragma once

#include "arguments.h"

icosa_status command_run(const arguments *given, icosa_error *error);
icosa_status command_study(const arguments *given, icosa_error *error);
icosa_status command_check(const arguments *given, icosa_error *error);
icosa_status command_new(const arguments *given, icosa_error *error);
icosa_status command_sets(const arguments *given, icosa_error *error);
icosa_status command_bench(const arguments *given, icosa_error *error);
icosa_status command_selftest(const arguments *given, icosa_error *error);
icosa_status command_compare(const arguments *given, icosa_error *error);
