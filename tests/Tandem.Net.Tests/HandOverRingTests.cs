namespace Tandem.Net.Tests;

public sealed class HandOverRingTests
{
    private static readonly Endpoint Source = Endpoint.Parse("[2001:db8::1]:5062");

    [Fact]
    public void Datagrams_come_out_whole_and_in_order_however_the_ring_wraps()
    {
        var random = new Random(1);
        var ring = new HandOverRing(1024);
        var model = new Queue<(int Socket, byte[] Data)>();
        for (int step = 0; step < 20_000; step++)
        {
            byte[] data = new byte[random.Next(400)];
            random.NextBytes(data);
            if (ring.TryWrite(step, Source, data))
            {
                model.Enqueue((step, data));
            }
            else
            {
                Assert.NotEmpty(model);
            }

            while (random.Next(2) == 0 && ring.TryPeek(out int socket, out Endpoint source, out var read))
            {
                var expected = model.Dequeue();
                Assert.Equal((expected.Socket, Source), (socket, source));
                Assert.Equal(expected.Data, read);
                ring.Release();
            }

            Assert.Equal(model.Count == 0, ring.IsEmpty);
        }
    }

    [Fact]
    public void A_full_ring_refuses_until_it_is_read()
    {
        var ring = new HandOverRing(256);
        Assert.True(ring.TryWrite(0, Source, new byte[200]));
        Assert.False(ring.TryWrite(0, Source, new byte[100]));
        ring.Release();
        Assert.True(ring.TryWrite(0, Source, new byte[100]));
    }

    [Fact]
    public void Each_of_several_writers_keeps_its_order()
    {
        const int Writers = 3;
        const int Each = 20_000;
        var ring = new HandOverRing(64 * 1024);
        for (int writer = 0; writer < Writers; writer++)
        {
            new Thread(Write) { IsBackground = true }.Start(writer);
        }

        int[] next = new int[Writers];
        while (next.Sum() < Writers * Each)
        {
            Assert.True(SpinWait.SpinUntil(() => !ring.IsEmpty, TimeSpan.FromSeconds(30)));
            while (ring.TryPeek(out int writer, out _, out var data))
            {
                Assert.Equal(next[writer]++, BitConverter.ToInt32(data));
                ring.Release();
            }
        }

        void Write(object writer)
        {
            for (int number = 0; number < Each; number++)
            {
                SpinWait.SpinUntil(() => ring.TryWrite((int)writer, Source, BitConverter.GetBytes(number)));
            }
        }
    }
}
