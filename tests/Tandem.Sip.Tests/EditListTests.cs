using CsCheck;

namespace Tandem.Sip.Tests;

public class EditListTests
{
    private readonly EditList _edits = new();

    [Fact]
    public void Inserts_at_one_offset_follow_their_placement_and_precede_a_replacement()
    {
        _edits.Replace(new Extent(2, 2), "R"u8);
        _edits.Insert(2, "a"u8);
        _edits.Insert(2, "b"u8, Placement.BeforeEarlier);
        _edits.Insert(2, "c"u8);
        _edits.Insert(2, "d"u8, Placement.BeforeEarlier);

        Assert.Equal("01dbacR456789", Render(_edits));
    }

    [Fact]
    public void A_removal_takes_the_edits_inside_it_and_spares_inserts_at_its_edges()
    {
        _edits.Replace(new Extent(3, 1), "early"u8);
        _edits.Remove(new Extent(2, 4));
        _edits.Remove(new Extent(3, 2));
        _edits.Replace(new Extent(5, 3), "late"u8);
        _edits.Insert(4, "inside"u8);
        _edits.Insert(2, "<"u8);
        _edits.Insert(6, ">"u8);

        Assert.Equal("01<>6789", Render(_edits));
        Assert.True(_edits.IsRemoved(new Extent(3, 3)));
        Assert.False(_edits.IsRemoved(new Extent(5, 2)));
    }

    [Fact]
    public void Of_two_writes_that_overlap_the_later_wins()
    {
        _edits.Replace(new Extent(1, 4), "a"u8);
        _edits.Replace(new Extent(3, 3), "b"u8);

        Assert.Equal("012b6789", Render(_edits));
    }

    [Fact]
    public void A_rollback_undoes_retractions_and_amendments()
    {
        _edits.Insert(1, "a"u8, tag: 1);
        _edits.Insert(1, "b"u8, tag: 2);
        _edits.Insert(1, "c"u8);
        EditMark mark = _edits.Mark();

        Assert.True(_edits.Retract(1));
        foreach (Edit edit in _edits.WithTag(2))
        {
            _edits.Amend(edit.Index, [.. edit.Text, (byte)'!']);
        }

        Assert.Equal("0b!c123456789", Render(_edits));
        _edits.Rollback(mark);
        Assert.Equal("0abc123456789", Render(_edits));
    }

    [Fact]
    public void Late_text_is_made_anew_for_each_context_even_after_a_thaw()
    {
        _edits.InsertLate(0, new Suffixer(), "at "u8);

        Assert.Equal("at udp0123456789", Render(_edits, "udp"));
        Assert.Equal("at tcp0123456789", Render(Thawed(_edits), "tcp"));
    }

    [Fact]
    public void A_range_is_rendered_with_only_its_own_edits()
    {
        _edits.Replace(new Extent(1, 3), "before"u8);
        _edits.Insert(7, "end"u8);
        _edits.Replace(new Extent(7, 1), "after"u8);

        Assert.Equal("456end", Wire.Written(writer => _edits.Render("0123456789"u8, new Extent(3, 4), writer)));
    }

    [Fact]
    public void A_list_past_its_limit_renders_nothing_until_it_is_rolled_back()
    {
        EditMark mark = _edits.Mark();
        for (int i = 0; i < EditList.MaxEdits; i++)
        {
            _edits.Insert(0, "x"u8);
        }

        Assert.Equal(EditList.MaxEdits + 10, Render(_edits).Length);
        _edits.Insert(0, "x"u8);

        Assert.Equal(("", true), (Render(_edits), Thawed(_edits).IsOverflowed));
        _edits.Rollback(mark);
        Assert.Equal("0123456789", Render(_edits));
    }

    [Fact]
    public void Freezing_copying_and_rolling_back_change_nothing()
    {
        Gen<Step[]> steps = Gen.Select(Gen.Int[0, 4], Gen.Int[0, 10], Gen.Int[0, 10], Gen.Char['a', 'z'])
            .Select((kind, a, b, letter) => new Step(kind, Extent.Between(Math.Min(a, b), Math.Max(a, b)), letter))
            .Array[0, 12];
        Gen.Select(steps, steps).ForAll(layers =>
        {
            var edits = new EditList();
            var copy = new EditList();
            Apply(layers.Item1, edits);
            (string first, EditMark mark, EditList thawed) = (Render(edits), edits.Mark(), Thawed(edits));

            Apply(layers.Item2, edits);
            Apply(layers.Item2, thawed);
            copy.CopyFrom(edits);
            copy.Rollback(mark);

            Assert.Equal(Render(edits), Render(thawed));
            Assert.Equal(first, Render(copy));
            Assert.All(Enumerable.Range(0, 10).Where(i => edits.IsRemoved(new Extent(i, 1))), removed =>
                Assert.DoesNotContain((char)('0' + removed), Render(edits)));
        });
    }

    private static void Apply(Step[] steps, EditList edits)
    {
        foreach ((int kind, Extent range, char letter) in steps)
        {
            int tag = 1 + (letter % 3);
            switch (kind)
            {
                case 0 or 1:
                    edits.Insert(range.Start, [(byte)letter], (Placement)kind, tag);
                    break;
                case 2:
                    edits.Replace(range, [(byte)letter], tag);
                    break;
                case 3:
                    edits.Remove(range, tag);
                    break;
                default:
                    edits.Retract(tag);
                    break;
            }
        }
    }

    private static EditList Thawed(EditList edits)
    {
        byte[] frozen = new byte[edits.FrozenLength];
        Assert.Equal(frozen.Length, edits.Freeze(frozen, out LateSources sources));
        var thawed = new EditList();
        thawed.Thaw(frozen, sources);
        return thawed;
    }

    private static string Render(EditList edits, object? context = null) =>
        Wire.Written(writer => edits.Render("0123456789"u8, new Extent(0, 10), writer, context));

    private readonly record struct Step(int Kind, Extent Range, char Letter);

    private sealed class Suffixer : ILateText
    {
        public string Header => "X-Late";

        public void Write(ReadOnlySpan<byte> data, object? context, MessageWriter writer)
        {
            writer.Write(data);
            writer.Write(Wire.Bytes((string)context));
        }
    }
}
