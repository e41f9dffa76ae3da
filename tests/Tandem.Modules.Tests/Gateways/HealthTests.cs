using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Tests.Gateways;

public sealed class HealthTests
{
    [Theory]
    [InlineData("--", true)]
    [InlineData("---", false)]
    [InlineData("--+--", true)]
    [InlineData("---+", false)]
    [InlineData("---+-+", false)]
    [InlineData("---++", true)]
    public void Only_outcomes_in_a_row_change_the_state(string outcomes, bool isUp)
    {
        var health = new Health();

        foreach (char outcome in outcomes)
        {
            _ = outcome == '+' ? health.Succeed(2) : health.Fail(3);
        }

        Assert.Equal(isUp, health.IsUp);
    }

    [Fact]
    public void Of_many_threads_one_is_told_of_the_change()
    {
        var health = new Health();

        Assert.Equal(1, ParallelEnumerable.Range(0, 10_000).Count(_ => health.Fail(5_000)));
    }

    [Fact]
    public void Rules_add_codes_and_classes_to_the_2xx()
    {
        List<string> passedOver = [];

        var codes = ReplyCodes.ParseRules("class=3; CODE = 403;class=400;", passedOver.Add);

        int[] some = [200, 299, 300, 399, 400, 403, 408];
        Assert.Equal([200, 299, 300, 399, 403], some.Where(codes.Contains));
        Assert.Equal(["class=400"], passedOver);
    }

    [Fact]
    public void A_list_of_codes_names_its_bad_item()
    {
        Assert.True(ReplyCodes.ParseList("403, 405").OrThrow().Contains(405));
        Assert.Equal("`4o5` is not a reply code", ReplyCodes.ParseList("403,4o5").Refusal?.Message);
    }
}
