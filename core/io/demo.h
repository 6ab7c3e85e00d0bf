/* A glockenspiel-like phrase, for trying the editor without a recording. */
#pragma once

#include "io/source.h"

QvSource *qv_demo_new(void);
