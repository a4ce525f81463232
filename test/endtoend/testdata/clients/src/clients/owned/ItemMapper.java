package clients.owned;

import java.util.List;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Options;
import org.apache.ibatis.annotations.Param;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;

public interface ItemMapper {
    @Insert("INSERT INTO owned_item (k, n) VALUES (#{k}, #{n})")
    int insert(@Param("k") int k, @Param("n") int n);

    @Insert("INSERT INTO owned_item (k, n) VALUES (#{k}, #{item.n})")
    @Options(useGeneratedKeys = true, keyProperty = "item.id")
    int insertWithKey(@Param("k") int k, @Param("item") Item item);

    @Select("SELECT LAST_INSERT_ID()")
    long lastId();

    @Update("<script>UPDATE owned_item SET words = #{words} WHERE k = #{k} AND n IN "
            + "<foreach item='n' collection='numbers' open='(' separator=',' close=')'>#{n}</foreach></script>")
    int describe(@Param("k") int k, @Param("numbers") List<Integer> numbers, @Param("words") String words);

    @Select("SELECT id, n, words FROM owned_item WHERE k = #{k} ORDER BY n")
    List<Item> list(@Param("k") int k);
}
