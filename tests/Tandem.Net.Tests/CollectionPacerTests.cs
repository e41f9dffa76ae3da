namespace Tandem.Net.Tests;

public sealed class CollectionPacerTests
{
    private readonly List<long> _collectedAt = [];
    private readonly CollectionPacer _pacer;
    private long _allocated;
    private long _now;
    private TimeSpan _pause;

    public CollectionPacerTests() => _pacer = new CollectionPacer(() => _allocated, Collect);

    [Fact]
    public void A_growing_server_is_collected_step_by_step()
    {
        Run(milliseconds: 350, bytesEach: (CollectionPacer.Step / 100) + 1);

        Assert.Equal([100, 200, 300], _collectedAt);
    }

    [Fact]
    public void Less_than_a_step_is_made_old_in_the_end_and_then_nothing_more_is_collected()
    {
        _allocated = 1;
        Run(milliseconds: 10 * CollectionPacer.Patience, bytesEach: 0);

        Assert.Equal([CollectionPacer.Patience, 2 * CollectionPacer.Patience], _collectedAt);
    }

    [Fact]
    public void Long_pauses_are_followed_by_longer_rests()
    {
        _pause = TimeSpan.FromMilliseconds(20);
        Run(milliseconds: 1000, bytesEach: CollectionPacer.Step);

        Assert.InRange(_collectedAt.Count * 20, 100, 1000 / (1 + CollectionPacer.RestFactor));
    }

    private TimeSpan Collect()
    {
        _collectedAt.Add(_now);
        return _pause;
    }

    private void Run(long milliseconds, long bytesEach)
    {
        for (_now = 0; _now < milliseconds; _now++, _allocated += bytesEach)
        {
            _pacer.OnTurn(_now);
        }
    }
}
