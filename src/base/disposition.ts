/**
 * The Content-Disposition of a download. It is all ASCII: Express 4 would send a Latin-1 name as it is, which clients
 * read in different ways.
 */
export function attachmentNamed(name: string): string {
  if (name === '') return 'attachment';
  const ascii = name.replace(/[^ -~]|["%\\]/gu, '_');
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${ascii}"${ascii === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}
