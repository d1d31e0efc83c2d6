// The public half of config.h.
#pragma once

#define IPOPT_VERSION "3.11.9"
#define COIN_IPOPT_CHECKLEVEL 0
#define COIN_IPOPT_VERBOSITY 0
#define FORTRAN_INTEGER_TYPE int
