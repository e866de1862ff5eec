import { contextBridge, ipcRenderer } from 'electron';
import { answerChannel, questionChannel, type PromptBridge, type Question } from '../shared/prompt.ts';

const bridge: PromptBridge = {
  question: () => ipcRenderer.invoke(questionChannel) as Promise<Question>,
  answer: (values) => ipcRenderer.send(answerChannel, values),
};

contextBridge.exposeInMainWorld('foyerPrompt', bridge);
