// Gives a command that only plans the same alignment that the running station would use.
import { installationOf, type StationSetup } from '../station/setup.js';
import { AlignmentStore } from '../storage/alignment-store.js';
import { messageOf } from '../support/errors.js';

/** The setup with the measured heading and tilt in place of the configured ones, if there are any that apply. */
export async function withStoredAlignment(
  setup: StationSetup,
  dataDir: string,
): Promise<{ setup: StationSetup; problem?: string }> {
  if (setup.platform.live.length > 0) return { setup };
  try {
    const alignment = await new AlignmentStore(dataDir, installationOf(setup)).load();
    if (!alignment) return { setup };
    const { headingDeg, pitchDeg, rollDeg } = alignment;
    return { setup: { ...setup, platform: { ...setup.platform, headingDeg, pitchDeg, rollDeg } } };
  } catch (error) {
    return { setup, problem: `${messageOf(error)}. The configured pose is used` };
  }
}
