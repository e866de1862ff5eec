import { AccountMenu, RequireAccount, useFetch } from 'foyer/react';
import { useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { BrowserRouter, Link, Route, Routes, useParams } from 'react-router';
import { Home } from './Home.tsx';
import './style.css';

function Order() {
  const { id } = useParams();
  const fetch = useFetch();
  const [item, setItem] = useState<string>();
  useEffect(() => {
    fetch(`https://api.acme.example/v1/orders/${id}`)
      .then((response) => response.json())
      .then((order) => setItem(order.item), String);
  }, [fetch, id]);
  return <h1 className="text-2xl">{`Order ${id}: ${item ?? '…'}`}</h1>;
}

createRoot(document.getElementById('root')!).render(
  <RequireAccount>
    <BrowserRouter>
      <header className="flex items-center gap-4 border-b p-3">
        <Link to="/">Home</Link>
        <Link to="/orders/42" className="grow">
          Order 42
        </Link>
        <AccountMenu />
      </header>
      <main className="grid justify-items-start gap-3 p-6">
        <Routes>
          <Route path="/" element={<Home />} />
          <Route path="/orders/:id" element={<Order />} />
        </Routes>
      </main>
    </BrowserRouter>
  </RequireAccount>,
);
