/* Compiled once, as core/pch/core-pch.h is. */
#include <adwaita.h>
#include <math.h>
