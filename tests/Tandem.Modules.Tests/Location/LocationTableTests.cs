using System.Text;
using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Tests.Location;

public sealed class LocationTableTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_table_agrees_with_a_dictionary_through_edits_growth_and_sweeps(int seed)
    {
        var random = new Random(seed);
        var table = new LocationTable("location", 256, (ulong)seed);
        Dictionary<string, uint[]> model = [];
        for (uint now = 1; now <= 60; now++)
        {
            for (int i = 0; i < 400; i++)
            {
                string aor = $"user{random.Next(4000)}";
                model[aor] = [.. Enumerable.Range(0, random.Next(4)).Select(_ => now + (uint)random.Next(1, 30))];
                Assert.True(Store(table, aor, model[aor]));
            }

            List<Binding> expired = [];
            while (!table.Sweep(now, 7, expired))
            {
            }

            var due = model.SelectMany(user => user.Value.Where(at => at <= now).Select(at => (user.Key, at)));
            Assert.Equal(due.Order(), expired.Select(binding => ($"{binding.Aor}", binding.ExpiresAt)).Order());
            model = model.ToDictionary(user => user.Key, user => user.Value.Where(at => at > now).ToArray());
            Assert.Equal(model.Values.Sum(times => times.Length), table.Contacts);
            Assert.Equal(model.Values.Count(times => times.Length > 0), table.Users);
        }

        Assert.All(model, user => Assert.Equal(user.Value, Read(table, user.Key).Select(binding => binding.ExpiresAt)));
    }

    [Fact]
    public void A_sweep_looks_only_at_records_that_are_due()
    {
        var table = new LocationTable("location", 256, 1);
        for (int i = 0; i < 1000; i++)
        {
            Store(table, $"user{i}", i == 500 ? 10 : 1000u);
        }

        List<Binding> expired = [];

        Assert.True(table.Sweep(10, budget: 2, expired));
        Assert.Equal("user500", $"{Assert.Single(expired).Aor}");
    }

    [Fact]
    public void A_full_table_refuses_new_bindings_and_still_takes_refreshes()
    {
        var table = new LocationTable("location", 256, 1, capacity: 2 * LocationTable.ShardCount);
        Assert.True(Store(table, "bob", 10, 10));

        Assert.False(Store(table, "bob", 20, 20, 20));
        Assert.Equal([10u, 10u], Read(table, "bob").Select(binding => binding.ExpiresAt));
        Assert.True(Store(table, "bob", 30, 30));
    }

    [Fact]
    public void Edits_from_several_threads_are_all_kept()
    {
        var table = new LocationTable("location", 256, 1);

        Parallel.For(0, 4000, i =>
        {
            string aor = $"user{i % 50}";
            using AorEdit edit = table.Edit(Encoding.UTF8.GetBytes(aor), []);
            edit.Bindings.Add(Make(aor, (uint)i + 1));
            edit.TryCommit();
        });

        Assert.Equal((50, 4000), (table.Users, table.Contacts));
        Assert.Equal(80, Read(table, "user7").DistinctBy(binding => binding.ExpiresAt).Count());
    }

    private static Binding Make(string aor, uint expiresAt)
    {
        var binding = new Binding { ExpiresAt = expiresAt };
        binding.SetTexts(new BindingTexts { Aor = Encoding.UTF8.GetBytes(aor) });
        return binding;
    }

    private static bool Store(LocationTable table, string aor, params uint[] expiries)
    {
        using AorEdit edit = table.Edit(Encoding.UTF8.GetBytes(aor), []);
        edit.Bindings.Clear();
        edit.Bindings.AddRange(expiries.Select(at => Make(aor, at)));
        return edit.TryCommit();
    }

    private static List<Binding> Read(LocationTable table, string aor)
    {
        List<Binding> bindings = [];
        table.Read(Encoding.UTF8.GetBytes(aor), bindings);
        return bindings;
    }
}
