/* The constants of the separation that are a matter of trial. They were tried for the best ratio
 * of a note to its error on passages of sampled instruments: with exact notes, and with rough ones,
 * some left out, over drums. Powers are relative to a partial's peak, and levels are log2 of a
 * power. */
#pragma once

#define WINDOW_S 0.139F /* longer parts low partials better, and shorter follows time better */

/* What is expected of a note before the sound is heard. */
#define SLOPE 2.0F          /* a partial's power falls as its number to this power */
#define START_BLUR_S 0.003F /* how far off a start may be */
#define DECAY_S 0.8F        /* amplitude falls by e in this time while the note is held */
#define RELEASE_S 0.031F    /* and in this time after its end */
#define RING 0.02F          /* but only to this part, since it may ring on as a bell does */

/* The shape of a partial across bins. */
#define WIDTH_BINS 1.05F  /* 1 is the window's own main lobe */
#define SPREAD 0.002F     /* more width, as a part of the frequency */
#define GLIDE_SPREAD 1.0F /* and as a part of what it moves from one column to the next */
#define ONSET_SPREAD 1.6F /* and where the window holds only the note's beginning */
#define TAIL 0.063F       /* power beside the main lobe */
#define ONSET_TAIL 0.1F   /* more of it, where the start is in the window */
#define BREATH 0.0001F    /* power between partials */
#define ATTACK 0.003F     /* more of it, where the start is in the window */
#define THUMP 1.1F        /* those two below the fundamental, over what they are around it */
#define CLICK 0.0003F     /* of a bell's fundamental, in every bin as it is struck */

/* How a measurement is weighed against what is expected. */
#define TRUST_POWER 3.0F  /* its weight is the note's share of the bins to this power */
#define LEAST_TRUST 0.02F /* plus this */
#define LOUD_POWER 0.64F  /* partials have a say in a note's level by their power to this power */
#define LEVEL_STIFFNESS 0.44F /* against a change of level from one column to the next */
#define OWN_STIFFNESS 6.2F    /* against a change in a partial's own departure from that level */
#define OWN_PULL 0.1F         /* against that departure itself */
#define ENVELOPE_PULL 0.25F   /* draws a partial to the smooth envelope of its neighbours */
#define ENVELOPE_REACH 0.2F   /* how much less the next neighbour counts */
#define PARITY 1.5F /* how much more an odd partial says of an odd one, as in a clarinet */
#define PITCH_STIFFNESS 0.045F /* against a change in the correction of pitch */
#define RATIO_PULL 7.0F        /* against moving one partial alone */
#define PLACE_POWER 4.0F       /* as TRUST_POWER, for a note's place between two channels */
#define PLACE_BLUR 0.03F       /* the part of a note that is taken to come from everywhere */

/* The background: drums, noise, and notes that are not listed. */
#define FLOOR_GAIN 1.5F /* its power, over the mean of the lower levels in a band */
#define RIPPLE 4.0F     /* a partial that is this many times the floor keeps half its power */
#define EXCESS 10.0F    /* it also has what is this many times more than the notes explain */

/* Partials as sinusoids. Wander is what a sinusoid forgets of its phase in a column, in nepers. */
#define LEAST_SINUSOID 0.001F /* of the power of the note's strongest partial */
#define UNSTEADY 0.02F        /* the part of a partial's power that is no sinusoid */
#define UNSTEADY_ONSET 0.4F   /* more, where the start is in the window */
#define UNSTEADY_GLIDE 0.3F   /* and for the square of the bins that it moves in a column */
#define WANDER 0.005F         /* of the steadiest: its phase holds for 7 s */
#define WANDER_HIGH 0.001F    /* more, for each harmonic number */
#define WANDER_ROUGH 0.3F     /* for the variance of the phases that the note's curve leaves */
#define WANDER_UNSURE 0.02F   /* and for a note that has no partial to itself */
#define TURN_TRUST_POWER 4.0F /* as TRUST_POWER, for the turn of the phase in a column */
#define TURN_LOUD_POWER 0.5F  /* as LOUD_POWER */
#define TURN_STIFFNESS 0.02F  /* against a change in the correction of the turn */
#define TURN_PULL 0.12F       /* against detuning one partial alone */
