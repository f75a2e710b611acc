AC_PREREQ([2.69])
AC_INIT([whrd], [0.2.0])
AC_CONFIG_SRCDIR([common/error.c])
AC_CONFIG_AUX_DIR([autotools])
AC_CONFIG_HEADERS([config.h])
dnl The rules for generated lists and tests need GNU make.
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

dnl 32-bit systems: files past 2 GiB, and dates past 2038 (which glibc offers from 2.34). The
dnl distribution's libraries may keep the narrow types, so pass them no off_t, time_t or timeval,
dnl read no member at or after one in their structures, and keep all three out of installed headers.
AC_SYS_LARGEFILE
AC_CHECK_SIZEOF([time_t], [], [#include <time.h>])
AS_IF([test "$ac_cv_sizeof_time_t" -lt 8],
  [AC_DEFINE([_TIME_BITS], [64], [Asks for a time_t that lasts past 2038.])])

AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "x$enable_werror" = xyes], [AC_SUBST([WERROR], [-Werror])])

dnl The oldest versions that are tested (.ci/release oldest). None may pass Ubuntu 22.04's.
dnl inih must be 53 or later, but the .pc file of 53 gives no version.
AC_SUBST([ANALYSIS_MODULES], ["m4_normalize([jansson >= 2.13.1 inih libzip >= 1.7.3
  expat >= 2.2.10 lapacke >= 3.9.0 openblas >= 0.3.13 cminpack >= 1.3.6 uchardet >= 0.0.7])"])
PKG_CHECK_MODULES([ANALYSIS], [$ANALYSIS_MODULES])
dnl xlsxwriter must be 1.1.4 or later, but its .pc file may give the number of its ABI instead.
PKG_CHECK_MODULES([DAEMON], m4_normalize([comedilib >= 0.11.0 libmodbus >= 3.1.6 sqlite3 >= 3.34.1
  libmicrohttpd >= 0.9.72 libzstd >= 1.4.8 xlsxwriter >= 1.1.4 matio >= 1.5.19 libsystemd >= 247
  libcurl >= 7.74.0 cairo-pdf >= 1.16.0 libprotobuf-c >= 1.3.3]))
dnl xlsxwriter may bring minizip's folder, whose zip.h would hide libzip's.
DAEMON_CFLAGS=$(echo "$DAEMON_CFLAGS" | sed 's|-I[[^ ]]*/minizip||g')
AC_CHECK_LIB([csv], [csv_parse], [ANALYSIS_LIBS="$ANALYSIS_LIBS -lcsv"],
  [AC_MSG_ERROR([libcsv is missing: install libcsv-dev])])
AC_SEARCH_LIBS([dlopen], [dl])
AC_CHECK_PROG([PROTOC_C], [protoc-c], [protoc-c])
AS_IF([test -z "$PROTOC_C"], [AC_MSG_ERROR([protoc-c is missing: install protobuf-c-compiler])])
dnl It turns the manual into HTML, so it runs on the machine that builds.
AC_CHECK_PROG([CMARK_GFM], [cmark-gfm], [cmark-gfm])
AS_IF([test -z "$CMARK_GFM"], [AC_MSG_ERROR([cmark-gfm is missing: install cmark-gfm])])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs libcmocka-dev])])

AC_ARG_WITH([dygraphs],
  [AS_HELP_STRING([--with-dygraphs=DIR], [folder holding dygraph.min.js])],
  [], [with_dygraphs=/usr/share/javascript/dygraphs])
AS_IF([test -f "$with_dygraphs/dygraph.min.js"], [AC_SUBST([DYGRAPHS], [$with_dygraphs])],
  [AC_MSG_ERROR([dygraphs is missing: install libjs-dygraphs or use --with-dygraphs.
Ubuntu 22.04 has no such package; that of Debian 12 installs there, and needs no other.])])

dnl Another python3 on the path may not see the distribution's test modules.
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin$PATH_SEPARATOR$PATH])

AC_CONFIG_FILES([Makefile whr.pc])
AC_OUTPUT
