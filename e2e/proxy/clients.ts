// Each client is set up as docs/reference/kit.md shows, and makes one call. This runs in the page.
import { createOpenAI } from '@ai-sdk/openai';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { Octokit } from '@octokit/core';
import { streamText } from 'ai';
import axios from 'axios';

export { createFetch } from '../../renderer/kit/fetch.ts';

export const clients = {
  async axios(fetch, url) {
    const client = axios.create({ baseURL: url, adapter: 'fetch', env: { fetch } });
    const refused = await client.get('missing').catch((error) => error.response.status);
    return [refused, (await client.post('notes', { text: 'é' })).data];
  },

  async octokit(fetch, url) {
    const octokit = new Octokit({ baseUrl: url, request: { fetch } });
    const response = await octokit.request('GET /repos/{owner}/{repo}', { owner: 'a', repo: 'old' });
    return [response.url, response.data];
  },

  async apollo(fetch, url) {
    const client = new ApolloClient({ link: new HttpLink({ uri: url, fetch }), cache: new InMemoryCache() });
    return (await client.query({ query: gql('{ name }') })).data;
  },

  async mcp(fetch, url) {
    const client = new Client({ name: 'notes', version: '1' });
    await client.connect(new StreamableHTTPClientTransport(new URL(url), { fetch }));
    const { content } = await client.callTool({ name: 'greet' });
    await client.close();
    return content;
  },

  async ai(fetch, url) {
    const model = createOpenAI({ baseURL: url, apiKey: 'unused', fetch }).chat('any');
    const parts = [];
    for await (const part of streamText({ model, prompt: 'Hello' }).textStream) {
      parts.push(part);
      // The server sends the rest only once the first part has been seen here.
      if (parts.length === 1) await fetch(`${url}/continue`);
    }
    return parts;
  },
};
