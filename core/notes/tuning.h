/* The constants of the separation that were fitted, by a coordinate search for the best ratio of a
 * note to its error on passages of sampled instruments: with exact notes, and with rough ones, some
 * left out, over drums. Powers are relative to a partial's peak, and levels are log2 of a power. */
#pragma once

#define WINDOW_S 0.139F /* longer parts low partials better, and shorter follows time better */

/* What is expected of a note before the sound is heard. */
#define SLOPE 2.5F          /* a partial's power falls as its number to this power */
#define START_BLUR_S 0.008F /* how far off a start may be */
#define DECAY_S 1.5F        /* amplitude falls by e in this time while the note is held */
#define RELEASE_S 0.08F     /* and in this time after its end */

/* The shape of a partial across bins. */
#define WIDTH_BINS 1.05F  /* 1 is the window's own main lobe */
#define SPREAD 0.0015F    /* more width, as a part of the frequency */
#define GLIDE_SPREAD 0.5F /* and as a part of what it moves from one column to the next */
#define ONSET_SPREAD 0.6F /* and where the window holds only the note's beginning */
#define TAIL 0.01F        /* power beside the main lobe */
#define ONSET_TAIL 0.1F   /* more of it, where the start is in the window */
#define BREATH 0.0001F    /* power between partials */
#define ATTACK 0.003F     /* more of it, where the start is in the window */
#define THUMP 0.5F        /* the part of that which lies below the fundamental too */

/* How a measurement is weighed against what is expected. */
#define TRUST_POWER 3.0F  /* its weight is the note's share of the bins to this power */
#define LEAST_TRUST 0.02F /* plus this */
#define LOUD_POWER 0.4F   /* partials have a say in a note's level by their power to this power */
#define LEVEL_STIFFNESS 0.2F /* against a change of level from one column to the next */
#define OWN_STIFFNESS 1.0F   /* against a change in a partial's own departure from that level */
#define OWN_PULL 0.1F        /* against that departure itself */
#define ENVELOPE_PULL 0.15F  /* draws a partial to the smooth envelope of its neighbours */
#define ENVELOPE_REACH 0.5F  /* how much less the next neighbour counts */
#define PARITY 1.5F          /* how much more an odd partial says of an odd one, as in a clarinet */
#define FIRST_SLACK 1.0F     /* the factor on that pull for the fundamental */
#define PITCH_STIFFNESS 0.1F /* against a change in the correction of pitch */
#define RATIO_PULL 0.1F      /* against moving one partial alone */
#define PLACE_POWER 4.0F     /* as TRUST_POWER, for a note's place between two channels */
#define PLACE_BLUR 0.01F     /* the part of a note that is taken to come from everywhere */

/* The background: drums, noise, and notes that are not listed. */
#define FLOOR_GAIN 1.5F /* its power, over the mean of the lower levels in a band */
#define EXCESS 10.0F    /* it also has what is this many times more than the notes explain */
