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
  const [heard, wanted] = [line.toLowerCase(), reply.trim().toLowerCase()];
  return heard === wanted || (heard.endsWith(wanted) && /[>#$] *$/.test(heard.slice(0, -wanted.length)));
}
