// What Ipopt's configure script would find under Emscripten.
#pragma once
#include "config_ipopt.h"

#define PACKAGE_VERSION IPOPT_VERSION
#define F77_FUNC(name, NAME) name##_
#define COIN_C_FINITE std::isfinite
#define COIN_HAS_BLAS 1
#define COIN_HAS_LAPACK 1
#define HAVE_CASSERT 1
#define HAVE_CCTYPE 1
#define HAVE_CFLOAT 1
#define HAVE_CMATH 1
#define HAVE_CSTDARG 1
#define HAVE_CSTDDEF 1
#define HAVE_CSTDIO 1
#define HAVE_CSTDLIB 1
#define HAVE_CSTRING 1
#define HAVE_CTIME 1
#define HAVE_DRAND48 1
#define HAVE_SNPRINTF 1
#define HAVE_VA_COPY 1
#define HAVE_VSNPRINTF 1
