// Fills in a text switch's command templates, and recognises its replies.

/** In a command or a reply, this stands for the way's name. */
export const WAY = '{way}';

export function fill(template: string, way: string): string {
  return template.replaceAll(WAY, () => way);
}

/**
 * Whether a line is the reply. Letter case is ignored, and so is a prompt before it. Nothing else is, so that
 * "ERROR 1" is never taken for "1".
 */
export function isReply(line: string, reply: string): boolean {
  const heard = line.toLowerCase();
  const wanted = reply.trim().toLowerCase();
  if (heard === wanted) return true;
  return heard.endsWith(wanted) && /[>#$] *$/.test(heard.slice(0, -wanted.length));
}
