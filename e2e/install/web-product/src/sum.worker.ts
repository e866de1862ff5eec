self.onmessage = ({ data }: MessageEvent<number[]>) =>
  self.postMessage(data.reduce((sum, each) => sum + each));
