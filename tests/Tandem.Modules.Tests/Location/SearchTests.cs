using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Location;

public sealed class SearchTests : IDisposable
{
    private readonly MemoryServer _server = Phones.Start("""request_route { save("location"); }""");

    public void Dispose() => _server.Dispose();

    [Fact]
    public void Pages_give_each_binding_once_and_in_order()
    {
        string[] users = [.. Enumerable.Range(0, 250).Select(number => $"user{number:000}")];
        foreach (string user in users.Reverse())
        {
            Add(user, "sip:a@192.0.2.1");
            Add(user, "sip:b@192.0.2.1");
        }

        string[] listed = [.. Enumerable.Range(0, 15).SelectMany(page => Search("", page * 35, 35).Found)];

        Assert.Equal(users.SelectMany(user => (string[])[$"{user} sip:a@192.0.2.1", $"{user} sip:b@192.0.2.1"]), listed);
    }

    [Theory]
    [InlineData("ALI", 1)]
    [InlineData(" 192.0.2. ", 2)]
    [InlineData("tandem rpc", 2)]
    [InlineData("%", 0)]
    [InlineData("gone", 0)]
    public void A_search_looks_at_the_live_bindings_in_any_case(string text, int total)
    {
        Add("alice", "sip:a@192.0.2.1");
        Add("bob", "sip:b@192.0.2.2");
        Add("gone", "sip:c@192.0.2.3", seconds: 1);
        _server.Wait(2000);

        Assert.Equal(total, Search(text, 0, 1).Total);
    }

    [Theory]
    [InlineData(-1, 1)]
    [InlineData(100_001, 1)]
    [InlineData(0, 0)]
    [InlineData(0, 1001)]
    public void A_page_beyond_the_limits_is_refused(int offset, int limit) =>
        Assert.Equal(400, Assert.Throws<RpcException>(() => Search("", offset, limit)).Code);

    private static RpcValue Member(RpcValue record, string name) =>
        ((RpcStruct)record).Single(member => member.Name == name).Value;

    private void Add(string user, string contact, int seconds = 0) =>
        _server.Call("ul.add", "location", user, contact, seconds, "1", ".", 0, 0, 0);

    private (long Total, IEnumerable<string> Found) Search(string text, int offset, int limit)
    {
        RpcValue page = _server.Call("ul.search", text, offset, limit);
        return (
            ((RpcNumber)Member(page, "total")).Number,
            ((RpcArray)Member(page, "bindings")).Select(each => $"{Member(each, "aor")} {Member(each, "contact")}"));
    }
}
