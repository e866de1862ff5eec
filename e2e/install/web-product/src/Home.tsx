import Button from '@mui/material/Button';
import DOMPurify from 'dompurify';
import { Dialog, Select } from 'radix-ui';
import { useEffect, useState } from 'react';
import Markdown from 'react-markdown';
import { toast, Toaster } from 'sonner';
import { create } from 'zustand';
import { persist } from 'zustand/middleware';
import { Files } from './Files.tsx';

const useSettings = create(persist(() => ({ fruit: 'Apple' }), { name: 'settings' }));

export function Home() {
  const { fruit } = useSettings();
  const [sum, setSum] = useState<number>();
  const [notes, setNotes] = useState<{ text: string; checksum: number }>();
  useEffect(() => {
    const worker = new Worker(new URL('./sum.worker.ts', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }) => setSum(data);
    worker.postMessage([1, 2, 3]);
    return () => worker.terminate();
  }, []);

  return (
    <>
      <h1 className="text-[31px] font-bold">Your files</h1>
      <Files />
      <Markdown>{'A **comment** from AT&amp;T'}</Markdown>
      <div dangerouslySetInnerHTML={{ __html: DOMPurify.sanitize('<h2>Sanitised</h2>') }} />
      <p>The worker says {sum}</p>
      <div className="flex gap-3">
        <Select.Root value={fruit} onValueChange={(fruit) => useSettings.setState({ fruit })}>
          <Select.Trigger aria-label="Fruit" className="rounded border px-3">
            <Select.Value />
          </Select.Trigger>
          <Select.Portal>
            <Select.Content className="rounded border bg-white p-2 text-black">
              <Select.Viewport>
                {['Apple', 'Pear'].map((name) => (
                  <Select.Item key={name} value={name}>
                    <Select.ItemText>{name}</Select.ItemText>
                  </Select.Item>
                ))}
              </Select.Viewport>
            </Select.Content>
          </Select.Portal>
        </Select.Root>
        <Button variant="contained" onClick={() => toast('Saved')}>
          Save
        </Button>
        <Button onClick={async () => setNotes(await window.product.call('readNotes'))}>Read notes</Button>
        <Button onClick={() => window.product.call('openOrder', 42)}>New window</Button>
        <Dialog.Root>
          <Dialog.Trigger>Details</Dialog.Trigger>
          <Dialog.Overlay />
          <Dialog.Content aria-describedby={undefined}>
            <Dialog.Title>Nothing more</Dialog.Title>
          </Dialog.Content>
        </Dialog.Root>
      </div>
      {notes && <p>{`${notes.text} (${notes.checksum})`}</p>}
      <div className="flex gap-3">
        <video src="/clip.webm" width="240" controls muted />
        <img src={`${import.meta.env.VITE_CDN}/logo.png`} alt="From the CDN" width="135" />
      </div>
      <Toaster />
    </>
  );
}
