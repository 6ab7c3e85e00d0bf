/* Includes the file named by TEMPLATE twice: with Real as double, and as float. NAME() gives the
 * float functions the _f that their headers spell out. */

#define Real double
#define NAME(name) name
#define FFTW(name) fftw_##name
#include TEMPLATE
#undef Real
#undef NAME
#undef FFTW

#define Real float
#define NAME(name) name##_f
#define FFTW(name) fftwf_##name
#include TEMPLATE
#undef Real
#undef NAME
#undef FFTW
