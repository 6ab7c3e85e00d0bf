/* The paper's experiments. Each writes its pictures into the working folder, and prints its table.
 */
#pragma once

#include "support/fixtures.h"

void paper_timing(void);
void paper_approximation(QvSource *recording);
void paper_transposition(QvSource *recording);
