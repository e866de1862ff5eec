import { useState, type ReactNode } from 'react';
import type { Action, UploadMode } from '../request-store.ts';

const modes: Record<UploadMode, string> = {
  whole: 'As the whole body',
  'form-data': 'As a form field',
  ranges: 'In pieces (Content-Range)',
};

export function Files({ busy, onSend }: { busy: boolean; onSend: (action: Action) => void }): ReactNode {
  const [mode, setMode] = useState<UploadMode>('whole');
  const [field, setField] = useState('file');
  return (
    <div className="files">
      <div className="actions">
        <button type="button" aria-disabled={busy} onClick={() => onSend({ kind: 'download' })}>
          Download…
        </button>
        <span className="muted small">Streams the response into a file, at any size.</span>
      </div>
      <div className="actions">
        <button type="button" aria-disabled={busy} onClick={() => onSend({ kind: 'upload', mode, field })}>
          Upload…
        </button>
        <select
          aria-label="How the file is sent"
          value={mode}
          onChange={(event) => setMode(event.target.value as UploadMode)}
        >
          {Object.entries(modes).map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
        {mode === 'form-data' && (
          <input
            className="mono"
            aria-label="Field name"
            spellCheck={false}
            value={field}
            onChange={(event) => setField(event.target.value)}
          />
        )}
      </div>
    </div>
  );
}
