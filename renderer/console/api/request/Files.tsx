import type { ReactNode } from 'react';
import type { Action } from '../request-store.ts';
import type { Upload } from './draft.ts';
import { Pairs } from './Pairs.tsx';

interface Props {
  upload: Upload;
  busy: boolean;
  onChange: (upload: Upload) => void;
  onSend: (action: Action) => void;
}

export function Files({ upload, busy, onChange, onSend }: Props): ReactNode {
  const edit = (change: Partial<Upload>): void => onChange({ ...upload, ...change });
  const isForm = upload.mode === 'form-data';
  return (
    <div className="files">
      <div className="actions">
        <select
          aria-label="How the file is sent"
          value={upload.mode}
          onChange={({ target }) => edit({ mode: target.value as Upload['mode'] })}
        >
          <option value="whole">As the whole body</option>
          <option value="form-data">As a form field</option>
          <option value="ranges">In pieces (Content-Range)</option>
        </select>
        {isForm && (
          <input
            className="mono"
            aria-label="Field name"
            value={upload.field}
            onChange={({ target }) => edit({ field: target.value })}
          />
        )}
        <button type="button" aria-disabled={busy} onClick={() => onSend('upload')}>
          Upload…
        </button>
        <label className="option">
          <input
            type="checkbox"
            checked={upload.withSend}
            onChange={({ target }) => edit({ withSend: target.checked })}
          />
          Send uploads too
        </label>
        <button type="button" aria-disabled={busy} onClick={() => onSend('download')}>
          Download…
        </button>
      </div>
      {isForm && <Pairs noun="Field" pairs={upload.fields} onChange={(fields) => edit({ fields })} />}
    </div>
  );
}
