using Tandem.Modules.Tests.Pv;
using Tandem.Testing;

namespace Tandem.Modules.Tests.TextOps;

public sealed class AllocationTests
{
    [Theory]
    [InlineData("""is_method("INVITE|OPTIONS")""")]
    [InlineData("""is_present_hf("X-Note")""")]
    [InlineData("""append_hf("X-User: $fU\r\n", "To")""")]
    [InlineData("""insert_hf("X-New: 1\r\n")""")]
    [InlineData("""append_to_reply("X-New: 1\r\n")""")]
    [InlineData("""remove_hf("X-Note")""")]
    [InlineData("""remove_hf_re("^X-")""")]
    [InlineData("""search("^X-Note:.*fish")""")]
    [InlineData("""search_hf("X-Note", "fish$", "a")""")]
    [InlineData("""replace_all("red|fish", "x")""")]
    [InlineData("""subst('/^(X-Note: )red/\1$rU/g')""")]
    [InlineData("""subst_user('/b(.)/\1/')""")]
    [InlineData("""set_body("for $rU", "text/plain")""")]
    [InlineData("""in_list("$rU", "alice,bob", ",")""")]
    public void A_common_call_allocates_nothing(string call) => Assert.Equal(Allocated("1"), Allocated(call));

    // The server in memory allocates for each message, so only the difference to an idle script tells.
    private static long Allocated(string condition)
    {
        using MemoryServer server = PvScript.Start($"if (!{condition}) xerr(\">false\");", "loadmodule \"textops\"");
        long least = long.MaxValue;
        for (int call = 1; call <= 5; call++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            server.Send("X-Note: red fish", call: call);
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Empty(server.Printed());
        return least;
    }
}
