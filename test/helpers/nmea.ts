// Frames the body of an NMEA 0183 sentence with its "$" and its checksum.
export function sentence(body) {
  const checksum = [...Buffer.from(body)].reduce((sum, byte) => sum ^ byte, 0);
  return `$${body}*${checksum.toString(16).toUpperCase().padStart(2, '0')}`;
}
