import { IsOptional } from 'class-validator';
import { AsBytes, AsEnum, AsInt, AsObject, AsString, type Writable } from 'express-advice';
import { csv, type Import, type SheetOptions, xlsx } from 'express-advice/sheets';

/** Reasons make the rejected rows longer than they came, and a workbook may repeat one long text in every row. */
const LARGEST_REJECTED_FILE = 8 * 1024 * 1024;

export class UploadQuery {
  /** Where the file was typed. It settles cells such as `03/04/2024` and `1.250`, and a CSV file's code page. */
  @AsEnum(['de-DE', 'en-GB', 'en-US', 'fr-FR', 'zh-CN']) @IsOptional() region?: string;
}

const options: SheetOptions = {
  region: ({ req }) => (req.query as UploadQuery).region,
  maxBytes: '2mb',
  maxRows: 20_000,
};

export const uploadFormats = [xlsx({ ...options, maxUnpackedBytes: '32mb' }), csv(options)];

class Reason {
  @AsString() code!: string;
  @AsString() message!: string;
  @AsInt() @IsOptional() row?: number;
  @AsString() @IsOptional() column?: string;
  @AsString() @IsOptional() cell?: string;
}

class RejectedFile {
  @AsString() name!: string;
  @AsString() type!: string;
  @AsBytes() content!: Uint8Array;
}

export class UploadReport {
  @AsInt() total!: number;
  @AsInt() accepted!: number;
  @AsInt() rejected!: number;
  @AsObject(() => Reason, { each: true }) issues!: Reason[];
  @AsString({ each: true }) ignoredColumns!: string[];
  @AsObject(() => RejectedFile) @IsOptional() rejectedFile?: RejectedFile;
}

/**
 * The rejected rows go back in the answer, and the server keeps no copy. So only the uploader sees them, there is no address
 * to guess and nothing to expire, and it does not matter which instance gets the next request.
 */
export async function reportOf<Row>(upload: Import<Row>): Promise<Writable<UploadReport>> {
  const file = await upload.rejectedFile();
  if (!file || file.size > LARGEST_REJECTED_FILE) return upload.summary();
  const content = new Uint8Array(await file.arrayBuffer());
  return { ...upload.summary(), rejectedFile: { name: file.name, type: file.type, content } };
}
