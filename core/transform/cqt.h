/* The CQ-NSGT is public as a whole: see qanvas.h. */
#pragma once

#include "transform/bank.h"
